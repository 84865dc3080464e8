"""The public analyses. They take models from the layers below, and give DataFrames."""
