"""Dates, hours and timestamps as periods in sequence."""
