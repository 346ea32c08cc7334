"""The planning board: its state, its edits, and the server and page in front of them."""
