"""Pages to a workbook, a PDF, a Word file or CSV files. Knows nothing of power."""
