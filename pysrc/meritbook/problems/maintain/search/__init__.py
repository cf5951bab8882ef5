"""Quick ways to good outage plans and tight bounds, all on a model that has no generation variables."""
