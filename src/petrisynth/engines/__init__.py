"""The searches that decide a game, one folder a method, and what all of them share."""
