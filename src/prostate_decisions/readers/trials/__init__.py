"""Read a trial's curves, counts or patients."""
