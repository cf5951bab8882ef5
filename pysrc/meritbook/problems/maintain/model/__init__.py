"""The rules as a PuLP model: one function for each, named as in the manual."""
