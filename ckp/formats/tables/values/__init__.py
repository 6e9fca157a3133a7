"""Single values as people write them: numbers, units, lengths, gauges, dates and priorities."""
