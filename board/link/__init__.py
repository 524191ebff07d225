"""The host side of the link protocol."""
