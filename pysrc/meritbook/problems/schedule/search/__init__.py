"""Finding the plan: the search of the model, the heuristics kept for comparison, and prices."""
