"""Random changes to the genes. Each notes what it changes in `undo`."""
