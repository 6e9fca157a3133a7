"""The exact method: a driver, and one file a search or bound."""
