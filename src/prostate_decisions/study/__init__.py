"""Turn a study's folder into decisions."""
