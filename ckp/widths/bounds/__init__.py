"""Lower bounds that come from the widths of whole groups."""
