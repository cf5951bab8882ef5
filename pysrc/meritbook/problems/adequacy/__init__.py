"""Loss-of-load indices of a fleet against its load."""
