"""Outcomes, pages and charts as plain data."""
