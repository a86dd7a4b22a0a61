"""The allocation plan: reading it, and comparing it with itself and with a ring."""
