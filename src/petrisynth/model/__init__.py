"""Nets, games, strategies and results, as immutable values."""
