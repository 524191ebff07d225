"""The most that the readers accept. Each limit is far above real use, so that a wrong file fails fast."""

MAX_CHANNELS = 256
MAX_COLUMNS = 4096
MAX_CLASSES = 256
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 100_000.0
MAX_FILES = 100_000
MAX_FILE_BYTES = 8 << 30
MAX_LINE_CHARACTERS = 1 << 20
MAX_VALUES = 1 << 30
"""Frames times channels, over all recordings: 12 hours of 12 channels at 2 kHz."""
