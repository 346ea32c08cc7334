"""The SimPy model, which defines the rules of the floor."""
