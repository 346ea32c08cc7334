"""Fit a scenario to the floor's record."""
