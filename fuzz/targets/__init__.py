"""One module for each parser, with a `TARGET`."""
