"""Going on from an earlier slitting plan, after the planner or the sheets have changed things."""
