"""Mends what the laptop did to a capture, so that the trackers see the wire."""
