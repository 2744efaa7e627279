"""One finite automaton a player, from a strategy net."""
