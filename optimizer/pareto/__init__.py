"""Dominance, thinning and indicators. Knows only points."""
