"""A plant's files: its orders, its coils, its settings, and the stock that remains."""
