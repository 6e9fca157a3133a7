"""The lists of candidates that could reach a target."""
