"""The searches that decide a game."""
