"""The search for a plan with few set-ups, which starts from one of least cost."""
