"""What the jobs and the plans of all geometries have in common."""
