"""The aspiration search. docs/exact.md explains it, and `search.pyx` is its main loop."""
