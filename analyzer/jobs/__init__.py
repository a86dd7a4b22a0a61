"""Whole tasks: from a source of packets, through an engine, to a result.

They may touch the protocols and the shared packages, but no terminal and no command line.
"""
