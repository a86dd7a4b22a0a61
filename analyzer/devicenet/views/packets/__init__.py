"""A CAN packet as a line of the list, and as a field tree."""
