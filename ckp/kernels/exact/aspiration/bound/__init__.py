"""The completion bound of the aspiration search, and what it is built from."""
