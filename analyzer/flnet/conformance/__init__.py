"""Turns findings into verdicts on devices, and compares a ring with its allocation plan."""
