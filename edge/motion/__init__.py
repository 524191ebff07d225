"""Joint angles from IMUs, and their fusion with EMG."""
