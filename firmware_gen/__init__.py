"""Model to artifacts: C, an Arduino library, TFLite and micromlgen."""
