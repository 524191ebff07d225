"""Every figure that a replay reports as a number. The flags are made from it, so it imports nothing heavy.

An entry gives a figure its place in the JSON, the CSV, the JUnit properties and baselines, and its limit's check
and flag. The tables of ``rows.py`` and the plot list the keys of those that they show.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal


@dataclass(frozen=True)
class Limit:
    """How a figure can be gated."""

    field: str
    """Of ``Limits``."""
    name: str
    form: str
    """The figure's name and format in the check."""
    help: str

    @property
    def flag(self) -> str:
        """As ``myoedge hil`` takes it."""
        return "--" + self.field.removesuffix("_bytes").removesuffix("_per_min").replace("_", "-")


@dataclass(frozen=True)
class Figure:
    """One number. It is an estimate where ``Result.estimated`` has its key."""

    key: str
    title: str = ""
    unit: str = ""
    """A figure in ``%`` is held as a fraction of 1."""
    form: str = "{:,}"
    _: KW_ONLY
    path: str = ""
    """Where the JSON has it, unless that is under its key, as the ``Result``'s attribute of that name."""
    worse: Literal["higher", "lower"] | None = "higher"
    """``None`` where baselines do not compare it."""
    limit: Limit | None = None

    @property
    def heading(self) -> str:
        """Of its column."""
        return f"{self.title.removesuffix(' time')} {self.unit}".rstrip(" %")

    def number(self, value: float) -> str:
        """For its column."""
        return f"{100 * value:.1f} %" if self.unit == "%" else self.form.format(value)

    def text(self, value: float) -> str:
        """With its unit."""
        unit = {"%": "", "bytes": "B"}.get(self.unit, self.unit)
        return f"{self.number(value)} {unit}".rstrip()


def _spread(key: str, title: str = "", path: str = "") -> tuple[Figure, Figure]:
    """A median, and its 99th percentile."""
    return Figure(key, title, path=f"{path or key}.p50"), Figure(f"{key}_p99", path=f"{path or key}.p99")


_ENTRIES = (
    Figure("decisions", worse=None),
    Figure("mismatches", "Mismatches", worse=None),
    Figure("accuracy", "Accuracy", "%", worse="lower",
           limit=Limit("min_accuracy", "accuracy", "{:.2%}", "A fraction of 1, as in 0.85.")),
    Figure("compute_ms", "Compute time", "ms", "{:.3g}", worse=None,
           limit=Limit("max_compute_ms", "compute time", "{:.3f} ms", "Limit the compute time's 99th percentile.")),
    Figure("delay_ms", "Delay", "ms", "{:.1f}",
           limit=Limit("max_latency_ms", "latency", "{:.2f} ms",
                       "Limit the controller delay: window, vote and compute.")),
    Figure("energy_uj", "Energy", "uJ", "{:,.1f}", worse=None),
    Figure("flash_bytes", "Flash", "bytes",
           limit=Limit("max_flash_bytes", "flash", "{:,} bytes", "Limit the model's flash: 4096 or 4k.")),
    Figure("ram_bytes", "RAM", "bytes",
           limit=Limit("max_ram_bytes", "RAM", "{:,} bytes", "Limit the model's state and stack.")),
    *_spread("cycles", "Cycles"),
    *_spread("output_ms", path="application.output_ms"),
    *_spread("instructions", "Instructions"),
    *_spread("microseconds"),
    Figure("lost_frames", "Lost frames", path="application.lost_frames", worse=None),
    Figure("contractions", path="control.contractions", worse=None),
    Figure("stray", "Stray", "%", path="control.stray",
           limit=Limit("max_stray", "stray", "{:.2%}", "Limit uncued gestures, as a fraction.")),
    Figure("held", "Held", "%", path="control.held", worse="lower",
           limit=Limit("min_held", "held", "{:.2%}", "The action's share of right holds.")),
    Figure("wrong_ends", unit="%", path="control.wrong_ends",
           limit=Limit("max_wrong_ends", "the share of wrong ends", "{:.2%}",
                       "Limit contractions that end on another gesture.")),
    Figure("false_activations_per_min", path="control.false_activations_per_min",
           limit=Limit("max_false_activations_per_min", "the rate of false activations", "{:.2f} a minute",
                       "Limit those in a minute of rest.")),
    Figure("changes_per_hold", path="control.changes_per_hold"),
    Figure("onset_ms", unit="ms", path="control.onset_ms",
           limit=Limit("max_onset_ms", "onset", "{:.0f} ms", "Limit the median, from the cue.")),
    Figure("release_ms", unit="ms", path="control.release_ms",
           limit=Limit("max_release_ms", "release", "{:.0f} ms", "The same for release.")),
    Figure("switch_ms", unit="ms", path="control.switch_ms",
           limit=Limit("max_switch_ms", "switch", "{:.0f} ms", "The same between gestures.")),
    Figure("switch_p75_ms", unit="ms", path="control.switch_p75_ms"),
)  # fmt: skip

FIGURES = {figure.key: figure for figure in _ENTRIES}
"""In the order of the CSV's columns."""
LIMITS = {figure.limit.field: (figure, figure.limit) for figure in _ENTRIES if figure.limit}
