"""A master and its slaves on a virtual CAN bus."""
