"""How the model is solved: whole if it is small, and by Benders decomposition if it is not."""
