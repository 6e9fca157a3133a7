"""The only user of highspy: its options, its deadlines, and what of its word counts as a proof."""
