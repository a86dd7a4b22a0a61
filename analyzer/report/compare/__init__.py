"""The report of a comparison, in each of its forms."""
