"""Stations on a real wire, the steps that try a device, and what may be sent and when.

Every packet that is sent passes the guard. It touches `capture.live`, but not the engine.
"""
