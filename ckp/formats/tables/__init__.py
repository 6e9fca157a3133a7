"""From sheets of cells to rows of clean values: headers, units, numbers, and doubts about them."""
