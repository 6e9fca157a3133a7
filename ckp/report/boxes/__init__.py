"""Loads of boxes, and plans for a fleet, as tables and drawings."""
