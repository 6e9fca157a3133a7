"""Independent checks of solutions, cutting plans and slitting plans."""
