"""Compiled draws, and replications of scenarios that have variation only."""
