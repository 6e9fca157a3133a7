"""The compiled local search over single coils."""
