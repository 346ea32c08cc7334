"""Python's side of the local search: genes, and what each anneal is asked to do."""
