"""Train an EMG gesture classifier that runs, bit for bit, on a microcontroller."""
