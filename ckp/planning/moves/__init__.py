"""One file a way to find a better plan."""
