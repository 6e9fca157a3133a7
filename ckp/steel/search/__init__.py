"""The search for a slitting plan, in which the local search and the programs take turns."""
