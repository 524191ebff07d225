"""The flags of ``myoedge hil``."""

import re
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from myoedge.cli.flags import flag
from myoedge.core.errors import InputError
from myoedge.hil.results.catalogue import LIMITS

if TYPE_CHECKING:
    from myoedge.hil.checks.gate import Limits


_FEED = (
    "Time the link's call for a step (the default) or for each frame, or feed an application's tap or ADC."
)


@dataclass(frozen=True)
class BoardFlags:
    """Which boards, and how to reach them."""

    board: Annotated[
        list[str] | None,
        flag("--board", "NAME", "From `myoedge boards`; emu-m4 unless given. May be repeated."),
    ] = None
    port: Annotated[
        list[str] | None,
        flag("--port", "URL", "A serial port or any pyserial URL; found by USB ID unless given."),
    ] = None
    emulate: Annotated[
        bool,
        typer.Option("--emulate", help="Let an emulated board of the same core stand in for each real one."),
    ] = False
    baud: Annotated[int | None, flag("--baud", "N", "Where the firmware's is not the catalogue's.")] = None
    compiler: Annotated[
        str | None, flag("--compiler", "NAME", "For an emulated board, as in ziglang or arm-none-eabi-gcc.")
    ] = None
    timeout: Annotated[float, flag("--timeout", "S", "Give up on a device that is silent for this long.")] = (
        10
    )
    wait: Annotated[float, flag("--wait", "S", "Wait this long for another job to free the port.")] = 600


@dataclass(frozen=True)
class TimingFlags:
    """How the recordings are fed, and what is timed."""

    feed: Annotated[str | None, flag("--feed", "step|push|tap|adc", _FEED)] = None
    firmware: Annotated[
        Path | None,
        flag("--firmware", "APP", "Your own application, for an emulated board: an ELF file, or sources."),
    ] = None
    pins: Annotated[
        str | None, flag("--pins", "A0,A1", "With --feed adc: the analog pin of each channel.")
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


def _limit_field(name: str) -> tuple[str, object, None]:
    figure, limit = LIMITS[name]
    option = flag(limit.flag, {"%": "P", "": "N"}.get(figure.unit, figure.unit.upper()), limit.help)
    return (
        name,
        Annotated[str | None, option] if figure.unit == "bytes" else Annotated[float | None, option],
        None,
    )


_LimitFlags: Any = make_dataclass("_LimitFlags", map(_limit_field, LIMITS), frozen=True)


@dataclass(frozen=True)
class GateFlags(_LimitFlags):  # type: ignore[misc]
    """What the replay must meet: a flag for each figure that can have a limit, and a baseline."""

    baseline: Annotated[
        Path | None, flag("--baseline", "FILE.json", "Fail if worse than this earlier --json output.")
    ] = None
    tolerance: Annotated[
        float, flag("--tolerance", "P", "How far cost and size may exceed the baseline, as a fraction.")
    ] = 0.02

    def limits(self) -> "Limits":
        """The same as the harness takes them, with the baseline read."""
        from myoedge.hil.checks.baseline import read_baseline
        from myoedge.hil.checks.gate import Limits

        given: dict[str, Any] = {
            name: _bytes(limit.flag, getattr(self, name)) if figure.unit == "bytes" else getattr(self, name)
            for name, (figure, limit) in LIMITS.items()
        }
        return Limits(
            **given, baseline=read_baseline(self.baseline, self.tolerance) if self.baseline else None
        )


@dataclass(frozen=True)
class OutputFlags:
    """The files to write."""

    report: Annotated[Path | None, flag("--report", "FILE.html", "Write a self-contained report.")] = None
    junit: Annotated[Path | None, flag("--junit", "FILE.xml", "Write each check as a JUnit test.")] = None
    csv: Annotated[Path | None, flag("--csv", "FILE.csv", "Write each decision with its cost.")] = None
    summary: Annotated[
        Path | None, flag("--summary", "FILE.csv", "Write a row for each model on each board.")
    ] = None
    figure: Annotated[
        Path | None, flag("--figure", "FILE.svg|pdf|png", "Draw accuracy, cycles, time and energy.")
    ] = None


def _bytes(name: str, text: str | None) -> int | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?(?:([km])i?)?b?", text.strip().lower())
    if not match:
        raise InputError(f"{name} is {text!r}, which is no size.", "Give bytes, as in 4096 or 4k.")
    return int(float(match[1]) * {None: 1, "k": 1 << 10, "m": 1 << 20}[match[2]])
