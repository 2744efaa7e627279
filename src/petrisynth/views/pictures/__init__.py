"""Drawings of games, strategies and controllers."""
