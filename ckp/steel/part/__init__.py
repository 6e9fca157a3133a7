"""One part of a plant, and its plans, as the arrays that the searches work on."""
