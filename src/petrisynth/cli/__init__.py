"""The command line: arguments, and the call that each command makes."""
