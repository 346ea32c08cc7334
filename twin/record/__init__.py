"""The floor's record: its rows, and the state that they lead to."""
