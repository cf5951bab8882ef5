"""How the models are solved: which to try for a case, in what order, and how their bounds combine."""
