"""What every kernel may use: clock, memory, sort, heap, random numbers and vector loops."""
