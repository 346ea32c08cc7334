"""Time budgets, threads, processes and the cluster. Knows nothing of shops."""
