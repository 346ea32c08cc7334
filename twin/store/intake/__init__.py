"""What an update takes in: a shop, an order book, rows of the record, and readings."""
