"""One game: child processes, limits, and the race between engines."""
