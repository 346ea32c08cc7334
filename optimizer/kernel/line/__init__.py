"""The anneal for a plain line. One sequence and no downtime let it time only what a move changes."""
