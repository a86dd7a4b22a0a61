"""Work with Wireshark: its plug-in, packet comments, and a cross-check through pyshark."""
