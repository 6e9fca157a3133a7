"""The annealer of slitting plans."""
