"""When each unit goes on maintenance, and what it generates all year."""
