"""Try a finished plan on a sample of disturbed days, and fit it to them. It serves lines and halls alike."""
