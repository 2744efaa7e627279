"""Slow, plain implementations of the definitions, as independent judges of petrisynth.

Nothing here may import petrisynth: a shared mistake would pass every differential test.
"""
