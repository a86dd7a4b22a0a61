"""The long watch: its events, triggers, incidents, hook and metrics."""
