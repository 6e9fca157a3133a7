"""One cut width drawn to scale, in characters or as SVG."""
