"""The primal heuristics that suit any geometry. `moves.py` starts them."""
