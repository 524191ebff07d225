"""What can be wrong with a channel: the thresholds on the measures, and the cures that every command gives."""

from dataclasses import dataclass

HUM_NOTABLE, HUM_SERIOUS, HUM_ONLY = 0.05, 0.5, 0.9
"""Shares of a channel's power. At the last, it holds no EMG to speak of."""
CLIPPED_NOTABLE, CLIPPED_SERIOUS = 0.001, 0.02
"""Shares of a recording's samples."""
CLIPPED_LIVE = 0.01
"""The share of a moment's samples, at which someone who can still lower the gain is told to."""
CONTRACTION_DB, WEAK_DB, ABSENT_DB = 10.0, 6.0, 0.0
"""Above rest: a clear contraction, one that a channel barely shows, and one that is lost in the noise."""


@dataclass(frozen=True)
class Problem:
    """One thing that can be wrong with a channel."""

    name: str
    cure: str


DISCONNECTED = Problem("disconnected", "Check its electrodes and leads.")
FLAT = Problem("flat", "Check the sensor's power and its wire to the ADC.")
CLIPPED = Problem("clipped", "Lower the gain, and bias the signal to mid-scale.")
HUM = Problem("mains hum", "Press the electrodes down, check the reference electrode, and run on batteries.")
WEAK = Problem("weak", "Clean the skin, and move the electrode onto the belly of the muscle.")
