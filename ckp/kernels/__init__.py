"""The compiled searches. They take valid arrays, and check nothing."""
