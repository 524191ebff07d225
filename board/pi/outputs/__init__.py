"""Where decisions go: servos, a serial port, UDP and standard output."""
