"""What runs on a device: firmware, the link protocol, boards and the Raspberry Pi runtime."""
