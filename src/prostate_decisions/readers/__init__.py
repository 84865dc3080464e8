"""Turn a user's file into a value. Nothing here knows of a study."""
