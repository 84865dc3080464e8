"""What a notebook takes from its study, and what it hands to the report."""
