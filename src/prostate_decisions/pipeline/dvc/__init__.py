"""All that touches DVC."""
