"""DeviceNet's rules, its table of doubt, and the diagnosis."""
