"""The paper's heuristics. Each fills an empty `Knapsack` through the compiled search."""
