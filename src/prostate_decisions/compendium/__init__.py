"""What a notebook works with: its run, the house style, and the claims it checks."""
