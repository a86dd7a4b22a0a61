"""A bus against its scan list."""
