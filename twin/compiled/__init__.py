"""The compiled replay. The SimPy model defines the rules, and property tests hold this to it."""
