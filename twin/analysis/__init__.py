"""What a record shows when it is set against a plan."""
