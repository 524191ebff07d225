"""A model as an Arduino library, and its sketches."""
