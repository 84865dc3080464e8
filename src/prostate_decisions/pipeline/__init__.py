"""Running the compendium: checks, copies, DVC and papermill."""
