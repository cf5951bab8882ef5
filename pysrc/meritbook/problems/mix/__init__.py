"""`mix`: the plant, storage and lines that serve the coming years at least cost, tested on every period."""
