"""One module for each maker's codes."""
