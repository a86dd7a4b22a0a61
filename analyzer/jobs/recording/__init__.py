"""The flight recorder: its triggers and incidents. It writes files, and never transmits."""
