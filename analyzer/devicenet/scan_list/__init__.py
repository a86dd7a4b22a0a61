"""The scan list, DeviceNet's plan: from a sheet, or from a dump of a JW-50DN's table."""
