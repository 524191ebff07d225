"""The Raspberry Pi runtime: sensors in, decisions out."""
