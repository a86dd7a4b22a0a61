"""Turns findings into verdicts on a bus's devices, and compares a bus with its scan list.

It hears the engine through listeners, and never imports it.
"""
