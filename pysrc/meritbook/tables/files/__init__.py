"""File formats as sheets of cells."""
