"""Errors, checked records and their fields, words, optional libraries. Knows nothing of shops."""
