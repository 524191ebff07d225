"""The number formats that pass from one stage to the next."""

FEATURE_ONE = 256
"""The integer feature that stands for 1.0: one standard deviation under z-score scaling."""
FEATURE_LIMIT = 2047
"""No integer feature is further from zero."""
POWER_ONE = 256
"""The power index of rest."""
FULL_SPEED = 1000
"""The highest speed of a decision."""
NO_ANGLE = -32768
"""Stands for an angle, otherwise in hundredths of a degree, while its sensor is silent."""
