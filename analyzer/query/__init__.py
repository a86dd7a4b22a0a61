"""What a user can ask for: packet fields, time spans, networks, addresses and tags."""
