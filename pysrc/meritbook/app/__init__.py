"""One run from cells to files, the check of an input, scenarios and templates."""
