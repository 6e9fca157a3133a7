"""The search on tables with a cell for every width."""
