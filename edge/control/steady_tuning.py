"""Steadying's tuned numbers. Every model stores its own, and the generated C takes them from there."""

from dataclasses import dataclass

from myoedge.core.schema import between, check_ranges


@dataclass(frozen=True)
class SteadyTuning:
    """The defaults are for training only, so changing one changes no stored model.

    The whole numbers are in the units of ``steady.py``, and their ranges keep the kernel's sums within 16 bits.
    """

    limit: int = between(8191, 256, 8191)
    """The largest gap in odds between two classes, and the largest level."""
    gesture_lead: int = between(336, 1, 1000)
    rest_lead: int = between(104, 1, 1000)
    """The most that one window can add to a gesture's evidence, and to rest's."""
    trailing_shift: int = between(2, 1, 8)
    """A gesture that is not the best class also loses its gap to the best, shifted down by this."""
    fall_favours_rest: int = between(44, 0, 128)
    fall_penalty: int = between(152, 0, 256)
    """Odds for rest, and against other gestures, for each halving of the amplitude below its recent mean.

    While the amplitude falls, other gestures need more evidence, because a relaxing arm passes through them.
    """
    fall_limit: int = between(2048, 0, 2048)
    """The largest fall of the level that counts."""
    quiet_favours_none: int = between(320, 0, 1024)
    """With no rest class: odds for no action, for each halving of the amplitude below the floor."""
    start_distance: int = between(256, 0, 4096)
    near_distance: int = between(336, 0, 4096)
    distance_penalty: int = between(56, 0, 128)
    """Odds against other gestures, for each usual distance that a window lies beyond ``near_distance``."""
    far_distance: int = between(1408, 0, 4096)
    """No gesture is an action while the smoothed distance is above this."""
    distance_limit: int = between(2048, 0, 4096)
    start_confidence: int = between(12800, 0, 25600)
    least_rest_confidence: int = between(6400, 0, 25600)
    """Rest with less confidence is no action: the arm is doing something, but no known gesture."""
    least_support: int = between(2560, 0, 25600)
    """Support is a slower mean than confidence. A gesture with less is given up, so that none can latch."""

    # ``plan_steadying`` turns the rest into the thresholds of ``Steadying``, in training and again in ``adjust``.
    # They are natural-log odds at a steadiness of 1 and a step of 50 ms, and times.
    start_odds: float = between(5.0, 0, 1000)
    release_odds: float = between(4.0, 0, 1000)
    switch_odds: float = between(76.0, 0, 1000)
    drift_odds: float = between(3.3, 0, 10)
    rival_odds: float = between(45.0, 0, 1000)
    penalty_rise_ms: float = between(3000.0, 1, 60_000)
    penalty_fall_ms: float = between(1500.0, 1, 60_000)
    slow_ms: float = between(775.0, 1, 60_000)
    quick_ms: float = between(175.0, 1, 60_000)

    def __post_init__(self) -> None:
        check_ranges(self)
