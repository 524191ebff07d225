"""Replay recordings through a device and judge what it answers."""
