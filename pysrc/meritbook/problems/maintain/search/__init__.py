"""The way to the best plan: quick plans and tight bounds first, and the whole model last."""
