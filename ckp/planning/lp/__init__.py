"""The master LP, column generation and the bounds that they give."""
