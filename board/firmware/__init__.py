"""The C that runs on a device: the link protocol, its ports and start-up code."""
