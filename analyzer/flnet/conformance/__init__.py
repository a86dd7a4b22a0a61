"""Turns findings into verdicts on devices, and compares a ring with its allocation plan.

It hears the engine through listeners, and never imports it.
"""
