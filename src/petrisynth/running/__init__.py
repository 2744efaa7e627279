"""Running engines under limits, on one game or on many."""
