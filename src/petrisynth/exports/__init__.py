"""Controllers for other tools: a Python module, a Promela model, JSON tables."""
