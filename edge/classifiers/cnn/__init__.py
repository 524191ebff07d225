"""The int8 1D CNN: its architecture, training, quantisation and integer reference."""
