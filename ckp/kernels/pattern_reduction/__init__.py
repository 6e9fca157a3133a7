"""The beam search for plans of few patterns."""
