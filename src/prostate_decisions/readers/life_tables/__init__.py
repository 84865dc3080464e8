"""Read a life table, in whatever layout it was published."""
