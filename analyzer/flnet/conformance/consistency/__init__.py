"""Whether a node's answers agree with what it does: parameters, writes and the profile."""
