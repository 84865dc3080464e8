"""Each paper's model and its parameters."""
