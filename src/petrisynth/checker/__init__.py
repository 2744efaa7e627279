"""Judges strategy nets. It shares the net model with the engines and nothing else."""
