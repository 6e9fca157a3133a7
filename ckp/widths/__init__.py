"""The one-dimensional geometry: jobs of widths, and what it gives the planner."""
