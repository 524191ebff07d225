"""The flags of ``myoedge hil``."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from myoedge.core.errors import InputError

if TYPE_CHECKING:
    from myoedge.hil.checks.gate import Limits


_FEED = (
    "Time the link's call for a step (the default) or for each frame, or feed an application's tap or ADC."
)


def _flag(name: str, metavar: str, text: str) -> object:
    return typer.Option(name, metavar=metavar, help=text)


@dataclass(frozen=True)
class BoardFlags:
    """Which boards, and how to reach them."""

    board: Annotated[
        list[str] | None,
        _flag("--board", "NAME", "From `myoedge boards`; emu-m4 unless given. May be repeated."),
    ] = None
    port: Annotated[
        list[str] | None,
        _flag("--port", "URL", "A serial port or any pyserial URL; found by USB ID unless given."),
    ] = None
    emulate: Annotated[
        bool,
        typer.Option("--emulate", help="Let an emulated board of the same core stand in for each real one."),
    ] = False
    baud: Annotated[int | None, _flag("--baud", "N", "Where the firmware's is not the catalogue's.")] = None
    compiler: Annotated[
        str | None, _flag("--compiler", "NAME", "For an emulated board, as in ziglang or arm-none-eabi-gcc.")
    ] = None
    timeout: Annotated[
        float, _flag("--timeout", "S", "Give up on a device that is silent for this long.")
    ] = 10
    wait: Annotated[float, _flag("--wait", "S", "Wait this long for another job to free the port.")] = 600


@dataclass(frozen=True)
class TimingFlags:
    """How the recordings are fed, and what is timed."""

    feed: Annotated[str | None, _flag("--feed", "step|push|tap|adc", _FEED)] = None
    firmware: Annotated[
        Path | None,
        _flag("--firmware", "APP", "Your own application, for an emulated board: an ELF file, or sources."),
    ] = None
    pins: Annotated[
        str | None, _flag("--pins", "A0,A1", "With --feed adc: the analog pin of each channel.")
    ] = None
    stages: Annotated[bool, typer.Option("--stages", help="Replay once more to time each stage.")] = False
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Pace the replay at the sample rate; count missed deadlines.")
    ] = False

    def options(self) -> dict[str, Any]:
        """As ``replay`` takes them."""
        return vars(self) | {
            "feed": self.feed and self.feed.lower(),
            "pins": self.pins.split(",") if self.pins else (),
        }


@dataclass(frozen=True)
class GateFlags:
    """What the replay must meet."""

    min_accuracy: Annotated[float | None, _flag("--min-accuracy", "P", "A fraction of 1, as in 0.85.")] = None
    max_latency_ms: Annotated[
        float | None, _flag("--max-latency-ms", "MS", "Limit the controller delay: window, vote and compute.")
    ] = None
    max_compute_ms: Annotated[
        float | None, _flag("--max-compute-ms", "MS", "Limit the compute time's 99th percentile.")
    ] = None
    max_flash: Annotated[
        str | None, _flag("--max-flash", "BYTES", "Limit the model's flash: 4096 or 4k.")
    ] = None
    max_ram: Annotated[str | None, _flag("--max-ram", "BYTES", "Limit the model's state and stack.")] = None
    max_stray: Annotated[float | None, _flag("--max-stray", "P", "Limit uncued gestures, as a fraction.")] = (
        None
    )
    min_held: Annotated[float | None, _flag("--min-held", "P", "The action's share of right holds.")] = None
    max_wrong_ends: Annotated[
        float | None, _flag("--max-wrong-ends", "P", "Limit contractions that end on another gesture.")
    ] = None
    max_false_activations: Annotated[
        float | None, _flag("--max-false-activations", "N", "Limit those in a minute of rest.")
    ] = None
    max_onset_ms: Annotated[
        float | None, _flag("--max-onset-ms", "MS", "Limit the median, from the cue.")
    ] = None
    max_release_ms: Annotated[float | None, _flag("--max-release-ms", "MS", "The same for release.")] = None
    max_switch_ms: Annotated[float | None, _flag("--max-switch-ms", "MS", "The same between gestures.")] = (
        None
    )
    baseline: Annotated[
        Path | None, _flag("--baseline", "FILE.json", "Fail if worse than this earlier --json output.")
    ] = None
    tolerance: Annotated[
        float, _flag("--tolerance", "P", "How far cost and size may exceed the baseline, as a fraction.")
    ] = 0.02

    def limits(self) -> "Limits":
        """The same as the harness takes them, with the baseline read."""
        from myoedge.hil.checks.baseline import read_baseline
        from myoedge.hil.checks.gate import Limits

        sizes = _bytes("--max-flash", self.max_flash), _bytes("--max-ram", self.max_ram)
        baseline = read_baseline(self.baseline, self.tolerance) if self.baseline else None
        return Limits(
            self.min_accuracy, self.max_latency_ms, self.max_compute_ms, *sizes, baseline,
            max_stray=self.max_stray, min_held=self.min_held, max_wrong_ends=self.max_wrong_ends,
            max_false_activations_per_min=self.max_false_activations, max_onset_ms=self.max_onset_ms,
            max_release_ms=self.max_release_ms, max_switch_ms=self.max_switch_ms,
        )  # fmt: skip


@dataclass(frozen=True)
class OutputFlags:
    """The files to write."""

    report: Annotated[Path | None, _flag("--report", "FILE.html", "Write a self-contained report.")] = None
    junit: Annotated[Path | None, _flag("--junit", "FILE.xml", "Write each check as a JUnit test.")] = None
    csv: Annotated[Path | None, _flag("--csv", "FILE.csv", "Write each decision with its cost.")] = None
    summary: Annotated[
        Path | None, _flag("--summary", "FILE.csv", "Write a row for each model on each board.")
    ] = None
    figure: Annotated[
        Path | None, _flag("--figure", "FILE.svg|pdf|png", "Draw accuracy, cycles, time and energy.")
    ] = None


def _bytes(flag: str, text: str | None) -> int | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?(?:([km])i?)?b?", text.strip().lower())
    if not match:
        raise InputError(f"{flag} is {text!r}, which is no size.", "Give bytes, as in 4096 or 4k.")
    return int(float(match[1]) * {None: 1, "k": 1 << 10, "m": 1 << 20}[match[2]])
