"""Work with Wireshark: its plug-in, and a cross-check through pyshark.

It may run Wireshark's tools on files, and never has them listen.
"""
