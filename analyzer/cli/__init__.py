"""The command line: one small module a command, wiring only."""
