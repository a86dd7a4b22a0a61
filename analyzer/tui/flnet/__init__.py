"""FL-net's views, built on the shell. Each arranges its panes and carries out its own keys."""
