"""A decision, and the analyses of it. Results are DataFrames."""
