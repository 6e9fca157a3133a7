"""The annealing that finds slitting plans."""
