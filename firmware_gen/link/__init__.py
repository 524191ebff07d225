"""The device side of the link protocol, as C headers."""
