"""The views. Each module arranges its panes and carries out its own keys."""
