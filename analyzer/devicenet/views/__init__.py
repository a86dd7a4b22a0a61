"""DeviceNet's report sections and lists."""
