"""The game over decision sets, as clauses."""
