"""Pages to a file or an open workbook. Knows nothing of power."""
