"""What FL-net adds to the report of a conformance check."""
