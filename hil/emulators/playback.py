"""Playing a recording into the analog pins of an AVR in simavr, and all that its firmware did meanwhile."""

import enum
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from myoedge.board.catalogue.board import Board
from myoedge.board.link.errors import LinkError
from myoedge.core.arrays import Floats, Numbers
from myoedge.core.errors import InputError
from myoedge.hil.emulators.simavr import own_sources, simavr_program

FULL_SCALE = 1023
"""The largest count of an AVR's ADC."""
ANALOG_PINS = 16

_EVENT = np.dtype([("cycle", "u8"), ("kind", "u2"), ("place", "u2"), ("value", "i4")])


class _Kind(enum.IntEnum):
    """As avr_playback.c numbers them."""

    SERIAL, TAP, CONVERSION, FRAME, RESET, ASLEEP, STACK = range(7)


@dataclass(frozen=True, eq=False)
class Playback:
    """What the firmware did. Times are in seconds of the chip's clock since power-on."""

    events: Numbers
    clock_hz: int
    crash: str | None = None
    """Why the chip stopped early, if it did."""

    @property
    def serial(self) -> bytes:
        """All that it sent on its first UART."""
        return self._of(_Kind.SERIAL)["value"].astype(np.uint8).tobytes()

    @property
    def serial_s(self) -> Floats:
        """When each of those bytes was handed to the UART."""
        return self._times_s(self._of(_Kind.SERIAL))

    @property
    def tapped(self) -> bytes:
        """All that its tap wrote."""
        return self._of(_Kind.TAP)["value"].astype(np.uint8).tobytes()

    @property
    def tapped_s(self) -> Floats:
        """When each of those bytes was written."""
        return self._times_s(self._of(_Kind.TAP))

    @property
    def frames_s(self) -> Floats:
        """When each frame's first conversion began. The first may be a trial, and the last are past the end."""
        return self._times_s(self._of(_Kind.FRAME))

    @property
    def rate_hz(self) -> float | None:
        """The mean rate at which it took frames, if it took three."""
        times_s = self.frames_s[1:]
        return float((len(times_s) - 1) / (times_s[-1] - times_s[0])) if len(times_s) > 1 else None

    @property
    def pins_read(self) -> tuple[int, ...]:
        """The analog pins in the order that it converts them, wired or not, from one of its first frames."""
        conversions = self._of(_Kind.CONVERSION)
        whole = conversions[conversions["value"] == 3]
        return tuple(dict.fromkeys((whole if len(whole) else conversions)["place"].tolist()))

    @property
    def resets(self) -> int:
        """By its watchdog."""
        return len(self._of(_Kind.RESET))

    @property
    def stack_bytes(self) -> int:
        """The deepest stack that was seen outside an interrupt."""
        return int(self._of(_Kind.STACK)["value"].sum())

    @property
    def busy(self) -> float | None:
        """The share of the time since its second frame in which it did not sleep."""
        frames, ends = self._of(_Kind.FRAME)["cycle"], self._of(_Kind.STACK)["cycle"]
        if len(frames) < 2 or not len(ends):
            return None
        return float(1 - self._of(_Kind.ASLEEP)["cycle"][0] / (ends[0] - frames[1]))

    def _of(self, kind: int) -> Numbers:
        return np.asarray(self.events[self.events["kind"] == kind])

    def _times_s(self, events: Numbers) -> Floats:
        return np.asarray(events["cycle"] / self.clock_hz, np.float64)


def play(
    board: Board,
    hex_path: Path,
    counts: Numbers,
    *,
    pins: Sequence[int] = (),
    rate_hz: float | None = None,
    tail_s: float = 0.02,
    program: Path | None = None,
    files: Iterable[tuple[str, bytes]] = (),
) -> Playback:
    """Run the firmware from power-on until ``tail_s`` after it has sampled all of (frames, channels).

    ``pins`` has each channel's analog pin, by default 0, 1, 2 and so on. The firmware sets the pace;
    ``rate_hz`` only tells a second look at a lone pin from the next frame. ``program`` runs in place of
    avr_playback.c, which it includes, and reads the ``files``.
    """
    if not board.clock_hz:
        raise InputError(f"the board {board.name} has no clock.", "Give it clock_hz.")
    program = program or simavr_program(own_sources("avr_playback.c"))
    command = [
        program.resolve(), board.option("mcu"), board.clock_hz,
        Path(hex_path).resolve(), "".join(f"{pin:x}" for pin in pins or range(counts.shape[1])),
        round(board.clock_hz / rate_hz) if rate_hz else 0, round(board.clock_hz * tail_s),
    ]  # fmt: skip
    with tempfile.TemporaryDirectory(prefix="myoedge-") as folder:
        counts.astype(np.int16).tofile(Path(folder, "samples"))
        for name, contents in files:
            Path(folder, name).write_bytes(contents)
        done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, check=False)
        log = Path(folder, "events")
        events = np.fromfile(log, _EVENT) if log.exists() else np.zeros(0, _EVENT)
    crash = " ".join(done.stderr.decode(errors="replace").split())[:400] or "it gave no reason"
    if done.returncode and not len(events):
        raise LinkError(f"the emulated {board.name} stopped: {crash}.")
    return Playback(events, board.clock_hz, crash if done.returncode else None)
