"""Boards that are programs on this machine."""
