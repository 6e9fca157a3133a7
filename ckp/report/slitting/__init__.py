"""Slitting plans as text, pages and tables."""
