"""Addresses in common memory, and the values that a result holds at them.

It touches the model and `signals`, but never the engine.
"""
