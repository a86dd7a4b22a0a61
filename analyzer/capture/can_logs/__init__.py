"""The logs that CAN tools save. Each is read as SocketCAN packets, one interface a channel."""
