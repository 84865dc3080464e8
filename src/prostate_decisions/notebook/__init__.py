"""A notebook's run: its settings going in, and its records and claims coming out."""
