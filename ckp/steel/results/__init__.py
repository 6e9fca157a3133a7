"""The slitting plan, and how it is worked out from what the search finds."""
