"""What may go on a real wire, and when: the screen for packets, and the guard.

Every packet that is sent passes the guard. It touches `capture.live`, but not the engine.
"""
