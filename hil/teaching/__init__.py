"""Teaching a device, and moving its parameters."""
