"""The anneal for any hall. It searches the order and the machines of the lead stage, and dispatches the rest."""
