"""Cells in, checked tables out. Knows spreadsheets, nothing of power."""
