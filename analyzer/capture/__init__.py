"""Where packets come from and go. Nothing here knows FL-net."""
