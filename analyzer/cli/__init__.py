"""The command line: one module a command, wiring only.

It may touch everything below it, and nothing imports it.
"""
