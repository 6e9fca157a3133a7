"""The master LP, column generation and the tree."""
