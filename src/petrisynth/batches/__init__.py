"""Many games: finding them, their output files, resuming, and the workers that solve them."""
