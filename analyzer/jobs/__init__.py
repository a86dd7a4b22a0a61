"""Whole tasks: from a source of packets, through the engine, to a result."""
