"""Contingent planning over beliefs, for controllers that take turns. See encodings/planning.md."""
