"""The recipe's ``[health]`` table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HealthOptions:
    """Whether a model watches its sensors."""

    enabled: bool = True
    """Give ``fault``, and no action, while a channel is stuck or holds hum or noise."""
