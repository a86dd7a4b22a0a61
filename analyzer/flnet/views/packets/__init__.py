"""One packet as a line or as a tree of fields, from its bytes alone."""
