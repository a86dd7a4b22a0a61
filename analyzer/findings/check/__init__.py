"""From findings to verdicts on devices, and to differences from a plan."""
