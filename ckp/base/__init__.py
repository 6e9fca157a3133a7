"""What every layer needs: errors, limits, checks of single fields, the grid and safe text."""
