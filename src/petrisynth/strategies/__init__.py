"""From a solver's answer to a strategy that a person can read."""
