"""DeviceNet's views, and its parts of the shared ones."""
