"""Cutting plans: the cheapest way to meet all demand from stock."""
