"""Addresses in the slaves' I/O data, their values and changes, and a JW-50DN's I/O table.

It touches the model, the scan list and `signals`, but never the engine.
"""
