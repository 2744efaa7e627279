"""The system's whole answer as clauses, against scenarios: the engine `symbolic`."""
