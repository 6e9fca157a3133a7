"""The hot part of the search for few set-ups: patterns, an estimate, and a beam search."""
