"""A conformance check in each form. All take their words from `wording`."""
