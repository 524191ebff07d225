"""What a replay found, and its figures."""
