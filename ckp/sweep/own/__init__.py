"""A researcher's own methods in a sweep."""
