"""The loop from samples to outputs, and what makes it fail safe."""
