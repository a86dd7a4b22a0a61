"""CAN's and DeviceNet's filter fields, and the dissection that they read.

It touches `model`, `rules` and the shared `filters`.
"""
