"""The linear and integer programs of a slitting plan, and the bounds that they prove."""
