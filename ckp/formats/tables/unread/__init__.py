"""Columns that are not read. Each is known to be harmless, or is asked about."""
