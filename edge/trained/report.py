"""What training says of a model."""

from dataclasses import dataclass, field

from myoedge.control.measures import ControlScore


@dataclass(frozen=True)
class TrainingReport:
    """How training went. The accuracies are cross-validated, before any vote or rejection."""

    windows: int = 0
    folds: int = 0
    accuracy: float | None = None
    macro_f1: float | None = None
    float_accuracy: float | None = None
    notes: tuple[str, ...] = ()
    control: ControlScore | None = field(default=None, kw_only=True)
    """Of the action, cross-validated, where the recordings have transitions."""
    optimistic: bool = False
    """The folds may share contractions, so the accuracies may be too high. A note says why."""
    sample_hashes: str = field(default="", repr=False)
    """By which ``evaluate`` recognises the training data."""
    volts_per_unit: float | None = None
    """The unit of the training files, where they state one."""
