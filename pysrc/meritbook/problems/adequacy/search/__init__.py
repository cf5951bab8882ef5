"""How many histories to follow, and the searches for firm capacity and capacity credit."""
