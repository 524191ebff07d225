"""The ``[data]`` and ``[input]`` sections of a recipe."""

from dataclasses import dataclass, fields
from typing import Literal

from myoedge.core.errors import InputError
from myoedge.core.schema import between, check_range, check_ranges
from myoedge.data.limits import MAX_RATE_HZ, MIN_RATE_HZ
from myoedge.data.where import parse_where

_DAY_S = 86_400


@dataclass(frozen=True)
class CueSchedule:
    """Gestures that were asked for in turn, at fixed times from the start of each file."""

    labels: tuple[str | int, ...]
    hold_s: float
    """How long each gesture lasts."""
    rest_s: float = between(0.0, 0, _DAY_S)
    """The pause after each gesture."""
    start_s: float = between(0.0, 0, _DAY_S)
    cycle_s: float | None = None
    """From the start of one pass through the labels to the next, if a longer pause lies between."""
    cycles: int | None = between(None, 1, 100_000)
    """By default, as many as the file holds."""
    rest_label: str | None = None
    """The class of the pauses. By default they are unlabelled."""

    def __post_init__(self) -> None:
        if not self.labels:
            raise InputError(
                "data.cues.labels is empty.", "List the gestures in the order they were asked for."
            )
        check_range("data.cues.hold_s", self.hold_s, 0.01, _DAY_S)
        check_ranges(self, "data.cues.")
        shortest = len(self.labels) * (self.hold_s + self.rest_s) - self.rest_s
        check_range("data.cues.cycle_s", self.cycle_s, round(shortest, 9), _DAY_S)


@dataclass(frozen=True)
class DataOptions:
    """How to read recordings. Whatever is left unset is worked out from the files.

    Each field is a key of a recipe's ``[data]`` table, a keyword of ``load`` and a flag. A value that is out
    of range raises ``InputError``.
    """

    rate_hz: float | None = None
    """The sampling rate. It overrules what the files state, and converts nothing."""
    pattern: str | None = None
    """The tail of each path, with ``{label}``, ``{repetition}`` and any other tags in braces."""
    where: tuple[str, ...] = ()
    """Conditions such as ``repetition=1,3,4`` and ``label!=0``. All must hold."""
    label_column: str | int | None = None
    """A name, a number from 1, ``first``, ``last`` or ``none``."""
    time_column: str | int | None = None
    """Named as ``label_column`` is."""
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    """Of the time column, where its heading does not say."""
    columns: tuple[str | int, ...] = ()
    """The columns that are channels: names, numbers from 1, or ranges such as ``2-9``."""
    variable: str | None = None
    """What holds the signal: an array of a MAT, NPZ or HDF5 file, a stream of an XDF file, or a sheet."""
    encoding: str | None = None
    """Of text files that are not Unicode, where it is not Windows-1252."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark of text files. The other one then groups thousands."""
    table: bool | None = None
    """Whether each row is a ready-made feature vector."""
    events: str | None = None
    """A file of onsets, durations and labels."""
    cues: CueSchedule | None = None
    """Labels by the clock, for gestures that were asked for in turn."""
    trim_ms: float | None = None
    """Left unlabelled after each cue, while the wearer reacts."""
    trim_end_ms: float | None = None
    """Left unlabelled before the end of each contraction."""
    active: bool | None = None
    """Keep the label only on the part of each contraction where the muscles are active."""
    resample_hz: float | None = None
    """The rate to convert the signal to, through an anti-aliasing filter."""

    def __repr__(self) -> str:
        given = (each.name for each in fields(self) if getattr(self, each.name) != each.default)
        return f"DataOptions({', '.join(f'{name}={getattr(self, name)!r}' for name in given)})"

    def __post_init__(self) -> None:
        check_range("data.rate_hz (--rate)", self.rate_hz, MIN_RATE_HZ, MAX_RATE_HZ)
        check_range("data.resample_hz (--resample)", self.resample_hz, MIN_RATE_HZ, MAX_RATE_HZ)
        check_range("data.trim_ms (--trim)", self.trim_ms, 0, 600_000)
        check_range("data.trim_end_ms (--trim-end)", self.trim_end_ms, 0, 600_000)
        parse_where(self.where)
        try:
            "0".encode(self.encoding or "utf-8")
        except (LookupError, ValueError) as error:
            raise InputError(
                f"data.encoding (--encoding) is {self.encoding!r}, which is no text encoding.",
                "Give one such as cp1251, gbk or shift_jis.",
            ) from error
        if self.events and self.cues:
            raise InputError("data.events and data.cues both give the labels.", "Keep one of them.")


@dataclass(frozen=True)
class InputOptions:
    """The ADC that the board will use, for recordings that are in volts."""

    adc_bits: int | None = None
    reference_v: float | None = None
    """The span of voltage that the ADC's codes cover."""
    gain: float = 1.0
    """Amplification between the recorded voltage and the ADC's pin."""
    signed: bool = False
    """The ADC reads 0 at the middle of its span. A 16-bit ADC is always taken so."""
    unit: Literal["V", "mV", "uV"] | None = None
    """The unit of the recordings. By default the files' own, or else volts."""

    def __post_init__(self) -> None:
        check_range("input.adc_bits (--adc-bits)", self.adc_bits, 6, 16)
        check_range("input.reference_v (--adc-reference)", self.reference_v, 0.001, 100)
        check_range("input.gain (--adc-gain)", self.gain, 0.001, 1e7)
