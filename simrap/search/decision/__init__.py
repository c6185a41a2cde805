"""Which design of a front to recommend, and how robust that choice is."""
