"""The search for many items: branching on set-ups, over an expanding core."""
