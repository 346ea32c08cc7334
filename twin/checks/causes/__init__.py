"""The precedence graph, and what follows from it: waits, slack, lateness, the bottleneck and the best holds."""
