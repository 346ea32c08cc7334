"""The floor's record: what is done, the drift from the plan, and what is left."""
