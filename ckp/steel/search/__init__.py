"""The search for a slitting plan."""
