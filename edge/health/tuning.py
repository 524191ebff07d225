"""The health stage's tuned numbers. Every model stores its own, and the generated C takes them from there."""

from dataclasses import dataclass

from myoedge.core.schema import between, check_range, check_ranges

_MOST_PROBES = 18
"""In a period. The kernel's bounds on its sums rest on this."""


@dataclass(frozen=True)
class HealthTuning:
    """The defaults are for training only, so changing one changes no stored model."""

    rail_counts: int = between(20, 1, 500)
    """A channel is at an end of the ADC's range while it stays this near to it."""
    drift_activity: int = between(2, 1, 16)
    """A channel that only drifts has at most this many times its ``stuck`` limit of activity."""
    hum_shift: int = between(1, 1, 4)
    pure_hum_shift: int = between(2, 1, 8)
    """A channel hums when its residual, shifted up by this, is under its activity. Pure hum is a fault at once."""
    bend_weight: int = between(4, 1, 64)
    span_weight: int = between(5, 1, 64)
    """A signal is white when, with these weights, its second differences outweigh its central differences.

    Their unweighted ratio is 7/4 in white noise and 2/3 in EMG.
    """
    suspicion_shift: int = between(1, 0, 3)
    """Suspicion counts the steps from the ``suspect`` limit up to the activity. Each adds 1 / 2 ** this."""
    white_suspicion: int = between(2, 0, 20)
    """With more suspicion than this, one white period is a fault. With less it takes two."""
    isolated_suspicion: int = between(3, 0, 20)
    """With more suspicion than this, a signal that no other channel shares is noise even if it is not white."""

    # The rest plan a stage: in training, and again in ``calibrate``, and on a Pi for a model that has none.
    period_s: float = between(0.052, 0.02, 0.09)
    """The longest time between two judgements."""
    least_probes_hz: int = between(193, 150, 500)
    most_probes_hz: int = between(350, 150, 900)
    good_phase: float = between(0.02, 0, 0.5)
    """In cycles of the mains: a lag this near to whole cycles is as good as any."""
    close_look: int = between(40, 0, 40)
    """The most frames of a period that are all read."""
    stuck_counts: int = between(18, 0, 1000)
    """The highest ``stuck`` limit: the spread of an ADC's own noise, at 3 counts RMS."""
    quietest_percentile: float = between(1.0, 0, 50)
    """The ``stuck`` limit lies well under a channel's spread at this percentile of the periods."""
    clipped_s: float = between(10.0, 0.1, 600)
    """How long an envelope may stay clipped."""
    extra_hold: int = between(2, 0, 100)
    """Periods that a fault lasts after the last window that saw it."""
    hardest_effort: float = between(4.0, 1, 100)
    """The strongest contraction to allow for, as a multiple of the strongest in training."""
    pinned_parts: int = between(200, 8, 65536)
    """A probe is at an end of the ADC's range when it is within one of so many parts of that range."""

    def __post_init__(self) -> None:
        check_ranges(self)
        # The kernel stops reading a channel as soon as it cannot be at a rail, or cannot hum.
        check_range("stuck_counts", self.stuck_counts, 0, 2 * self.rail_counts)
        check_range("hum_shift", self.hum_shift, 1, self.pure_hum_shift)
        check_range("probes in a period", int(self.period_s * self.most_probes_hz), 4, _MOST_PROBES)
