"""Changing a trained model: other settings, calibration and teaching."""
