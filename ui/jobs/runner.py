"""Training, replaying and building, in a process of their own so that they never hold up the sampling."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import TypeVar

from myoedge.core.errors import InputError
from myoedge.core.progress import Progress
from myoedge.core.settings import on_command_line
from myoedge.ui.live.station import problem_of
from myoedge.ui.wording import Problem

T = TypeVar("T")


@dataclass(frozen=True)
class JobState:
    """The last job of one kind."""

    command: str
    running: bool = True
    stage: str = "Starting"
    share: float | None = None
    """Of the stage that is done."""
    result: object = None
    problem: Problem | None = None


class Jobs:
    """One job at a time. The process stays for the next, with its libraries loaded."""

    def __init__(self, folder: Path, on_change: Callable[[], None]) -> None:
        self._folder, self._on_change = folder, on_change
        self._worker: tuple[BaseProcess, Connection] | None = None
        self.states: dict[str, JobState] = {}

    def check_idle(self) -> None:
        """Refuse while a job runs."""
        if busy := [kind for kind, state in self.states.items() if state.running]:
            raise InputError(f"the {busy[0]} job is still running.", "Wait for it, or cancel it.")

    def start(
        self, kind: str, command: str, work: Callable[[Progress], T], then: Callable[[T], None] | None = None
    ) -> None:
        """``work`` is pickled, and runs in the folder. ``then`` gets its result in this process."""
        self.check_idle()
        if self._worker is None or not self._worker[0].is_alive():
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, self._folder))
            process.start()
            theirs.close()
            self._worker = process, ours
        self.report(kind, JobState(command))
        threading.Thread(target=self._follow, args=(kind, self._worker[1], work, then), daemon=True).start()

    def report(self, kind: str, state: JobState) -> None:
        """Show a job's state, or the outcome of work that was done in this process."""
        self.states = {**self.states, kind: state}
        self._on_change()

    def forget(self, *kinds: str) -> None:
        """Drop results that no longer apply."""
        self.states = {
            kind: state for kind, state in self.states.items() if state.running or kind not in kinds
        }

    def cancel(self) -> None:
        """End the process. Files are written whole or not at all."""
        worker, self._worker = self._worker, None
        if worker:
            worker[0].terminate()
            worker[0].join(5)
            worker[0].kill()

    def _follow(
        self,
        kind: str,
        connection: Connection,
        work: Callable[[Progress], T],
        then: Callable[[T], None] | None,
    ) -> None:
        state = self.states[kind]
        try:
            connection.send(work)
            while isinstance(message := connection.recv(), _Step):
                self.report(kind, replace(state, stage=message.stage, share=message.share))
            if isinstance(message, Problem):
                state = replace(state, problem=message)
            else:
                state = replace(state, result=message)
                if then:
                    then(message)
        except (EOFError, ConnectionError):
            died = Problem("the job's process has ended.", "The machine may be short of memory. Try again.")
            state = replace(state, problem=died if self._worker else Problem("the job was cancelled."))
        except Exception as error:
            state = replace(state, problem=problem_of(error))
        self.report(kind, replace(state, running=False))


@dataclass(frozen=True)
class _Step:
    stage: str
    share: float | None


def _serve(connection: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server decides when to end.
    # Exiting unwinds the job, so that emulators are stopped and temporary files removed.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    os.chdir(folder)

    def progress(stage: str, done: int, total: int) -> None:
        connection.send(_Step(stage, done / total if total else None))

    with contextlib.suppress(EOFError, ConnectionError), on_command_line():
        while True:
            work = connection.recv()
            try:
                outcome = work(progress)
            except Exception as error:
                outcome = problem_of(error)
            connection.send(outcome)
