"""Tags and values: names, types and units for places in a protocol's memory.

It is handed the notation of addresses, and touches only `sheets` and `model`.
"""
