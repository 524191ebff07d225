"""How good a signal is, and what to do about it."""
