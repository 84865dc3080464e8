"""Everything that reads a user's files."""
