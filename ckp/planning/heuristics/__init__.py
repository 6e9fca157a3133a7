"""The primal heuristics, one to a file. `moves.py` starts them from the tree's nodes."""
