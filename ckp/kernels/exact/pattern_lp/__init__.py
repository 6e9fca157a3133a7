"""The pattern LP: the search over the LP whose columns are single compartments."""
