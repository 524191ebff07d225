"""Starting, hearing and stopping the workers, on the real clock or the simulated rig's."""

import os
import select
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence

from myoedge.board.pi.workers.messages import Channel, Ready, Trouble
from myoedge.errors import CheckError, MissingToolError

_START_TIMEOUT_S = 120
_STOP_TIMEOUT_S = 5


class Worker:
    def __init__(self, name: str, environment: Mapping[str, str], descriptors: Sequence[int] = ()) -> None:
        if os.name != "posix":
            raise MissingToolError(
                "a rig needs Linux or macOS.\nHere, use `myoedge run MODEL --replay DATA`."
            )
        self.name = name
        self.state: Ready | Trouble | None = None
        """The worker's last word on its chips."""
        ours, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "myoedge.board.pi.workers"],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1", **environment},
                pass_fds=descriptors,
                start_new_session=True,
            )
        self.channel = Channel(ours)

    def receive(self) -> list[object]:
        messages = self.channel.receive()
        for message in messages:
            if isinstance(message, Ready | Trouble):
                self.state = message
        if self.channel.closed and not messages:
            raise CheckError(f"the {self.name} process has ended.\nAny lines above say why; start again.")
        return messages


class Crew:
    """The workers of one rig. A simulated rig has its own kind of crew."""

    simulated = False
    real_time = True

    def __init__(self) -> None:
        self.workers: list[Worker] = []

    def hire(self, name: str, job: str, *arguments: object) -> Worker:
        """Start ``work(channel, *arguments)`` of the module ``job``."""
        worker = self._spawn(name)
        self.workers.append(worker)
        worker.channel.send((f"myoedge.board.pi.workers.{job}:work", *arguments))
        return worker

    def now_ns(self) -> int:
        return time.monotonic_ns()

    def begin(self) -> int:
        """The time at which sampling is to start."""
        return self.now_ns() + 30_000_000

    def wait(self, seconds: float, worker: Worker | None = None) -> None:
        """Let up to this much time pass; less if the worker has something to say."""
        select.select([worker.channel.socket] if worker else [], [], [], seconds)

    def first_word(self, worker: Worker) -> Ready | Trouble:
        """Wait until the worker has tried its chips."""
        deadline = self.now_ns() + _START_TIMEOUT_S * 10**9
        while worker.state is None:
            if self.now_ns() > deadline:
                raise CheckError(
                    f"the {worker.name} does not respond.\nCheck its wiring, and restart the Pi."
                )
            self.wait(0.02, worker)
            worker.receive()
        return worker.state

    def close(self) -> None:
        for worker in self.workers:
            worker.channel.socket.close()
        for worker in self.workers:
            try:
                worker.process.wait(_STOP_TIMEOUT_S)
            except subprocess.TimeoutExpired:
                worker.process.kill()
                worker.process.wait()
        self.workers.clear()

    def _spawn(self, name: str) -> Worker:
        return Worker(name, {})
