"""The integer reference pipeline from ADC counts to filtered samples, and its arithmetic."""
