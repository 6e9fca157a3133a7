"""Columns that are not read: questions where they very likely change the plan, else warnings."""
