"""A result as an interactive HTML page."""
