"""What a slitting plan is made from: orders, coils, the plant and an earlier plan."""
