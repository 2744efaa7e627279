"""Searches an automaton for each controller with a SAT solver, where no plan takes turns."""
