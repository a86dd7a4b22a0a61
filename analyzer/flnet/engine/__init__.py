"""Rebuilds the token ring, common memory and messages from packets, and reports what it sees.

It touches the rules and the model. It owns no file, socket or clock.
"""
