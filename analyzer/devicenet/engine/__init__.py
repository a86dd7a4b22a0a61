"""CAN frames in, findings out. It owns no file, socket or clock."""
