"""What the reports show of solutions and plans of widths."""
