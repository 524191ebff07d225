"""Whether the sensors can be trusted: the detector, its limits, and the measures that advice is drawn from."""
