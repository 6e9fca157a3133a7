"""A table's header: where it is, and which field and unit each column gives."""
