"""A conformance check in each form. All take their words from `wording`, and the rest from each
protocol's `CheckView`."""
