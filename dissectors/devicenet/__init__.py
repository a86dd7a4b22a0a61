"""DeviceNet: CIP over CAN. From makers' manuals and real frames, not from the specification."""
