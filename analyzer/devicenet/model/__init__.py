"""The records that DeviceNet's engine produces, and everything else reads."""
