"""Clauses, and the solvers that decide them."""
