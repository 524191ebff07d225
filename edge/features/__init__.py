"""Features of the filtered signal: float definitions and their integer references."""
