"""A plan's rules and true cost, in plain arithmetic. Shares no code with the model or the search."""
