"""Random instances, and sweeps of the methods over many of them."""
