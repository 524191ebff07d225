"""The signal source, and all that follows it in real time."""
