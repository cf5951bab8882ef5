"""The finder: it guesses what the analyst's tables hold, and proposes a Mapping or asks."""
