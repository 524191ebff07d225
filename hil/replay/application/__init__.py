"""Testing a user's own firmware, whole: through its ADC, or through the tap."""
