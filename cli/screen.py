"""The terminal: a log, and a live view where there is a screen to draw on."""

import contextlib
import math
import os
import sys
import time
from collections.abc import Callable, Sequence

from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.outputs.servos import HandStatus
from myoedge.board.pi.sampling.timing import Timing
from myoedge.board.pi.schedule import Cue
from myoedge.board.pi.system.background import BackgroundWriter

Lines = list[tuple[str, str]]
"""Text and its style."""

_BAR = 32
_REDRAW_S = 0.1


class Screen(Observer):
    """Everything goes to standard error, on a thread, so that a stalled SSH session stalls nothing else."""

    def __init__(self, live: bool) -> None:
        self._view = _View() if live else None
        self.is_live = bool(self._view and self._view.console.is_terminal)
        self._writer: BackgroundWriter[str | Lines] = BackgroundWriter(self._write, 1024)
        self._drawing = False
        self._drawn = 0.0
        self._hints: Lines = []

    def show_hints(self, hints: Sequence[str]) -> None:
        """Under the view or, with none, once in the log."""
        self._hints = [(hint, "dim") for hint in hints]
        for hint in () if self.is_live else hints:
            self.on_log(hint)

    def on_log(self, line: str) -> None:
        self._writer.put(line)

    def on_cue(self, cue: Cue) -> None:
        if not self.is_live:
            self.on_log(cue.prompt)

    def on_lesson(self, lesson: LessonState) -> None:
        if lesson.is_result or not self.is_live:
            self.on_log(lesson.text)

    def on_status(self, status: Callable[[], Status]) -> None:
        if self.is_live and not self._drawing and time.monotonic() - self._drawn > _REDRAW_S:
            self._drawing, self._drawn = True, time.monotonic()
            self._writer.put(status_lines(status()) + self._hints)

    def close(self) -> None:
        """Take the view down, and write what is left of the log."""
        self._writer.put([])
        self._writer.close()

    def _write(self, item: str | Lines) -> None:
        with contextlib.suppress(OSError):  # The terminal may have gone.
            if isinstance(item, str) and self._view and self._view.live.is_started:
                self._view.console.print(item)
            elif isinstance(item, str):
                os.write(sys.stderr.fileno(), f"{item}\n".encode(errors="replace"))
            elif self._view:
                self._view.draw(item)
                self._drawing = False


class _View:
    """It loads rich, which a piped run does without."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live

        self.console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self.live = Live(
            console=self.console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )

    def draw(self, lines: Lines) -> None:
        """With no lines, the view is taken down."""
        from rich.text import Text

        if lines:
            self.live.start()
            self.live.update(Text("\n", no_wrap=True).join(Text(*line) for line in lines), refresh=True)
        else:
            self.live.stop()


def status_lines(status: Status) -> Lines:
    """The live view of a recording or a run."""
    return [
        *_head_lines(status),
        ("", ""),
        *(_hand_lines(status.hand) if status.hand else ()),
        *_level_lines(status.levels, status.rails),
        *((complaint, "bold red") for complaint in status.complaints),
        *_timing_lines(status.timing),
    ]


def _head_lines(status: Status) -> Lines:
    """A lesson takes the place of the decision, but never hides a fault."""
    cue, lesson, command = status.cue, status.lesson, status.command
    if cue:
        return [_prompt_line(cue.prompt, cue.left_s, cue.holding)]
    if not lesson:
        return _command_lines(command)
    if lesson.is_prompt:
        line = _prompt_line(lesson.text, lesson.left_s, lesson.phase == "hold")
    else:
        line = f" {lesson.text} ", "bold red" if lesson.phase == "refused" else "bold"
    return [line, _command_lines(command)[0] if command and command.fault else ("", "")]


def _prompt_line(prompt: str, left_s: float, holding: bool) -> tuple[str, str]:
    return f" {math.ceil(left_s):>2}  {prompt} ", "bold reverse green" if holding else "bold yellow"


def _command_lines(command: Command | None) -> Lines:
    if command is None:
        head = [("Waiting for the first window", "dim")]
    elif command.fault:
        head = [(f" FAULT: {command.fault} ", "bold reverse red")]
    else:
        facts = [f" {command.action or '(no action)'} "]
        if command.action and "confidence" in command.decision:
            facts.append(f"confidence {command.decision['confidence']} % ")
        if command.speed is not None:
            facts.append(f"speed {command.speed / 10:.0f} % ")
        head = [(" ".join(facts), "bold reverse green" if command.action else "bold reverse yellow")]
        head.append(
            (
                f"This window looks like {command.label}." if command.label else "This window is rejected.",
                "dim",
            )
        )
    if command and command.angles:
        angles = (
            f"{name} {'-' if angle is None else f'{angle:z.0f} deg'}"
            for name, angle in command.angles.items()
        )
        head.append(("   ".join(angles), ""))
    return head


def _hand_lines(hand: HandStatus) -> Lines:
    """Each servo's place in its travel."""
    lines = [(f"Grip: {hand.grip}", "bold")] if hand.grip else []
    for (channel, degrees), travel in zip(hand.degrees.items(), hand.travels_deg, strict=True):
        mark = "" if degrees is None else "-" * round((_BAR - 1) * degrees / travel) + "O"
        place = "  slack" if degrees is None else f"{degrees:7.1f} deg"
        lines.append((f"servo {channel:<2} {mark:-<{_BAR}} {place}", "magenta"))
    return [*lines, ("", "")]


def _level_lines(levels: Sequence[float], rails: tuple[int, int]) -> Lines:
    """Bars on a logarithmic scale, from one count to a full-scale square wave."""
    top = math.log2((rails[1] - rails[0]) / 2)
    lengths = [min(_BAR, round(_BAR * math.log2(max(level, 1)) / top)) for level in levels]
    return [
        (f"ch{number:<6} {'#' * length:.<{_BAR}} {level:7.1f} counts RMS", "cyan")
        for number, (level, length) in enumerate(zip(levels, lengths, strict=True), 1)
    ]


def _timing_lines(timing: Timing | None) -> Lines:
    rows = timing.rows() if timing else []
    return [("", ""), *((f"{name:<7}{value}", "dim") for name, value in rows), ("Ctrl-C ends it.", "dim")]
