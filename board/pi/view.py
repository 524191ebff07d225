"""The terminal: a log, and a live view where there is a screen to draw on."""

import contextlib
import math
import os
import sys
import time
from collections.abc import Callable, Sequence

from rich.console import Console
from rich.live import Live
from rich.text import Text

from myoedge.board.pi.command import Command
from myoedge.board.pi.courier import Courier
from myoedge.board.pi.health import Recent
from myoedge.board.pi.rig import Adc
from myoedge.board.pi.schedule import Cue
from myoedge.board.pi.timing import Timing

Lines = list[tuple[str, str]]
"""Text and its style."""

_BAR = 32
_REDRAW_S = 0.1


class Screen:
    """Everything goes to standard error, on a thread, so that a stalled SSH session stalls nothing else."""

    def __init__(self, live: bool) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self.is_live = live and self._console.is_terminal
        self._live = Live(
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._courier: Courier[str | Lines] = Courier(self._write, 1024)
        self._drawing = False
        self._drawn = 0.0

    def say(self, line: str) -> None:
        self._courier.post(line)

    def show(self, lines: Callable[[], Lines]) -> None:
        if self.is_live and not self._drawing and time.monotonic() - self._drawn > _REDRAW_S:
            self._drawing, self._drawn = True, time.monotonic()
            self._courier.post(lines())

    def close(self) -> None:
        self._courier.post([])
        self._courier.close()

    def _write(self, item: str | Lines) -> None:
        with contextlib.suppress(OSError):  # The terminal may have gone.
            if isinstance(item, str) and self._live.is_started:
                self._console.print(item)
            elif isinstance(item, str):
                os.write(sys.stderr.fileno(), f"{item}\n".encode(errors="replace"))
            elif item:
                self._live.start()
                self._live.update(Text("\n", no_wrap=True).join(Text(*line) for line in item), refresh=True)
                self._drawing = False
            else:
                self._live.stop()


def recording_lines(
    prompt: str, cue: Cue, adc: Adc, recent: Recent, complaints: Sequence[str], timing: Timing
) -> Lines:
    return [
        (f" {math.ceil(cue.left_s):>2}  {prompt} ", "bold reverse green" if cue.holding else "bold yellow"),
        ("", ""),
        *_level_lines(recent.levels(), adc.rails),
        *((complaint, "bold red") for complaint in complaints),
        *_timing_lines(timing),
    ]


def control_lines(
    command: Command | None, levels: Sequence[float], rails: tuple[int, int], timing: Timing | None
) -> Lines:
    if command is None:
        head = [("Waiting for the first window", "dim")]
    elif command.fault:
        head = [(f" SAFE POSE: {command.fault} ", "bold reverse red")]
    else:
        speed = "" if command.speed is None else f"  speed {command.speed / 10:.0f} %"
        head = [(f" {command.label or '(rejected)'}{speed} ", "bold reverse green")]
    if command and command.angles:
        angles = (
            f"{name} {'-' if angle is None else f'{angle:z.0f} deg'}"
            for name, angle in command.angles.items()
        )
        head.append(("   ".join(angles), ""))
    return [*head, ("", ""), *_level_lines(levels, rails), *_timing_lines(timing)]


def _level_lines(levels: Sequence[float], rails: tuple[int, int]) -> Lines:
    """Bars on a logarithmic scale, from one count to a full-scale square wave."""
    top = math.log2((rails[1] - rails[0]) / 2)
    lengths = [min(_BAR, round(_BAR * math.log2(max(level, 1)) / top)) for level in levels]
    return [
        (f"ch{number:<2} {'#' * length:.<{_BAR}} {level:7.1f} counts RMS", "cyan")
        for number, (level, length) in enumerate(zip(levels, lengths, strict=True), 1)
    ]


def _timing_lines(timing: Timing | None) -> Lines:
    rows = timing.rows() if timing else []
    return [("", ""), *((f"{name:<7}{value}", "dim") for name, value in rows), ("Ctrl-C ends it.", "dim")]
