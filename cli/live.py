"""A live run on the terminal: its view or its JSON lines, its log, and the keys and signals that steer it."""

import contextlib
import sys
from collections import deque
from collections.abc import Callable

from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.pi.observer import Status
from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.outputs.group import JsonLines
from myoedge.board.pi.teaching.orders import Lessons
from myoedge.board.rig.file import Rig
from myoedge.cli.keys import terminal_keys
from myoedge.cli.screen import Screen
from myoedge.cli.signals import note_user_signals, stop_on_signals
from myoedge.core.errors import InputError
from myoedge.data.recording import Dataset
from myoedge.model import Model

_KEYS = "Keys: t teach all, n new gesture, c cancel, u undo, f forget all lessons."


class _Terminal(Screen):
    lines: JsonLines | None = None
    take_orders: Callable[[], None] | None = None

    def on_command(self, command: Command) -> None:
        if self.lines:
            self.lines.send(command)

    def on_status(self, status: Callable[[], Status]) -> None:
        if self.take_orders:
            self.take_orders()
        super().on_status(status)


def run(model: Model, rig: Rig | None, dataset: Dataset | None, options: RunOptions) -> None:
    """Run until a signal, the time or the recordings end it."""
    with contextlib.ExitStack() as stack:
        signals = stack.enter_context(note_user_signals())
        terminal = stack.enter_context(contextlib.closing(_Terminal(live=not options.json_lines)))
        live = LiveRun(model, rig, dataset, options, terminal)
        if options.json_lines:
            terminal.lines = JsonLines(sys.stdout.fileno(), live.hurried, terminal.on_log)
            stack.callback(terminal.lines.close)
        stop = stack.enter_context(stop_on_signals())
        # A pager at the end of a pipe wants the keys too, so they are left to it unless there is a use for them.
        keys = stack.enter_context(
            terminal_keys(terminal.is_live or bool(model.learner and not live.hurried))
        )
        if keys and model.learner:
            numbered = ", ".join(f"{number} {name}" for number, name in enumerate(model.classes[:9], 1))
            terminal.show_hints([_KEYS, f"Teach one: {numbered}."])
        terminal.take_orders = lambda: _take_orders(live.lessons, keys() if keys else "", signals, terminal)
        live.run(stop)


def _take_orders(lessons: Lessons, key: str, signals: deque[str], terminal: Screen) -> None:
    if not key and signals:
        under_way = lessons.state and not lessons.state.is_result
        key = "u" if signals.popleft() == "SIGUSR2" else "c" if under_way else "t"
    if not key:
        return
    orders: dict[str, Callable[[], None]] = {
        "t": lessons.teach, "n": lessons.teach_spare, "c": lessons.cancel, "\x1b": lessons.cancel,
        "u": lessons.undo, "f": lessons.forget,
    }  # fmt: skip
    try:
        if key in orders:
            orders[key]()
        elif key in "123456789":
            lessons.teach_number(int(key))
    except InputError as error:
        terminal.on_log(f"note: {error.one_line}")
