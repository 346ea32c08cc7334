"""The three sets and the stages: ADPDE, the paper's version, and NSGA-II."""
