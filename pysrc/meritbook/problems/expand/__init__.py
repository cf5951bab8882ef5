"""What to build, keep and retire, year by year, given that units fail."""
