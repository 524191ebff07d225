"""Re-aligning a trained model after the electrodes have moved."""
