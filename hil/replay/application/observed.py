"""What an application was given, and what it decided."""

from dataclasses import dataclass, field

import numpy as np

from myoedge.core.arrays import Bools, Floats, Int16s, Numbers
from myoedge.core.decision import FIELDS, Decisions
from myoedge.data.recording import Recording
from myoedge.hil.results.compare import Mismatch, fields_agree
from myoedge.model import Model


@dataclass(frozen=True, eq=False)
class Observed:
    """One run of the application, from its start. The arrays but ``counts`` have a row for each decision."""

    recording: Recording
    counts: Int16s
    reference: Decisions
    records: Numbers
    """With the fields of a decision that could be seen."""
    lags: Numbers
    """Frames that had come since the decision's window ended, when the decision was used."""
    output_ms: Floats
    """From the window's last frame until then."""
    lost_frames: int = 0
    """That were seen to be lost, without a look at the decisions."""
    lags_are_exact: bool = False
    """They count the frames that the application took, and so do not vary with its timing."""

    def agreement(self, reference: Decisions | None = None) -> Bools:
        """For each decision, whether all that was seen of it equals the reference's, or another's."""
        reference = reference or self.reference
        return fields_agree(self.records[: len(reference)], reference)

    def first_mismatch(self, model: Model) -> Mismatch | None:
        """The first decision that differs, with its first field that does."""
        agreed = self.agreement()
        if agreed.all():
            return None
        window = int(agreed.argmin())
        got, expected, output = next(
            (got, expected, FIELDS[name])
            for name in self.records.dtype.names or ()
            if (
                (got := np.ravel(self.records[name][window]))
                != (expected := np.ravel(self.reference[name][window]))
            ).any()
        )
        at = int((got != expected).argmax())
        what = (
            f"{output.name.removesuffix('s')} of {getattr(model.legend, output.each)[at]}"
            if output.each
            else output.name
        )
        shown = [
            repr(model.classes[value])
            if "label" in (output.name, output.copies) and 0 <= value < len(model.classes)
            else value
            for value in (int(got[at]), int(expected[at]))
        ]
        sample = self.recording.first_frame + int(self.reference.ends[window]) - 1
        detail = f"the {what} is {shown[0]} in the application and {shown[1]} in the reference"
        return Mismatch(self.recording.name, window + 1, sample, "application", detail)

    @property
    def drift(self) -> int:
        """How many frames further behind their windows the last decisions are than the first."""
        if len(self.lags) < 2:
            return 0
        return max(0, int(self.lags[-max(1, len(self.lags) // 8) :].min() - self.lags[0]))


@dataclass
class Observations:
    """All the runs of one replay. It fills as they end, so a fault leaves those before it."""

    runs: list[Observed] = field(default_factory=list)
    source: str = "tap"
    """Of the decisions: ``tap``, or ``lines`` as Live prints them."""
    initialised: bool | None = None
    self_test: bool | None = None
    rate_hz: float | None = None
    pin_order: tuple[int, ...] = ()
    """The channels in the order that their pins were read."""
    stack_bytes: int | None = None
    timed_by_estimate: bool = False
    notes: list[str] = field(default_factory=list)
