"""CAN adapters. They listen only: nothing here can send a frame.

python-can opens and closes each adapter. We read from the layer beneath it, because its `recv`
hides overflows. Its licence does not go with Scapy's, so only the capture process imports it.
"""
