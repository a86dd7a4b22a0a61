"""Explain FL-net captures."""
