"""Starting, waiting for and stopping the workers, on the real clock or the simulated rig's."""

import os
import select
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence

from myoedge.board.pi.workers.messages import Channel, Failed, Job, Ready
from myoedge.core.errors import CheckError, MissingToolError

_START_TIMEOUT_S = 120
_STOP_TIMEOUT_S = 6


class WorkerEndedError(CheckError):
    """A worker's process has gone."""


class Worker:
    """A process that does one job, and the channel to it."""

    def __init__(self, name: str, environment: Mapping[str, str], descriptors: Sequence[int] = ()) -> None:
        if os.name != "posix":
            raise MissingToolError(
                "a rig needs Linux or macOS.", "Here, use `myoedge run MODEL --replay DATA`."
            )
        self.name = name
        self.state: Ready | Failed | None = None
        """What the worker last said of its chips."""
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
        self._unread: list[object] = []

    def peek(self) -> None:
        """Bring ``state`` up to date, and keep the other messages for ``receive``."""
        self._unread = [each for each in self.receive() if not isinstance(each, Ready | Failed)]

    def receive(self) -> list[object]:
        """The messages that have come. Raises ``WorkerEndedError`` once there will be no more."""
        messages, self._unread = self._unread + self.channel.receive(), []
        for message in messages:
            if isinstance(message, Ready | Failed):
                self.state = message
        if self.channel.closed and not messages:
            raise WorkerEndedError(
                f"the {self.name} process has ended.", "Any lines above say why; start again."
            )
        return messages


class WorkerPool:
    """The workers of one rig. A simulated rig has its own kind of pool."""

    simulated = False
    real_time = True

    def __init__(self) -> None:
        self.workers: list[Worker] = []

    def start(self, job: Job, descriptors: Sequence[int] = ()) -> Worker:
        """Start a process that does the job. It inherits these descriptors."""
        worker = self._spawn(job.name, descriptors)
        self.workers.append(worker)
        worker.channel.send(job)
        return worker

    def forget(self, worker: Worker) -> None:
        """Clear away a worker that has ended."""
        worker.channel.socket.close()
        worker.process.kill()
        worker.process.wait()
        self.workers.remove(worker)

    def now_ns(self) -> int:
        """By the clock that the workers use."""
        return time.monotonic_ns()

    def begin(self) -> int:
        """The time at which sampling is to start."""
        return self.now_ns() + 30_000_000

    def wait(self, seconds: float, worker: Worker | None = None) -> None:
        """Let up to this much time pass; less if the worker has something to say."""
        select.select([worker.channel.socket] if worker else [], [], [], seconds)

    def wait_for_state(self, worker: Worker) -> Ready | Failed:
        """Wait until the worker has tried its chips."""
        deadline = self.now_ns() + _START_TIMEOUT_S * 10**9
        while worker.state is None:
            if self.now_ns() > deadline:
                raise CheckError(
                    f"the {worker.name} does not respond.", "Check its wiring, and restart the Pi."
                )
            self.wait(0.02, worker)
            worker.peek()
        return worker.state

    def close(self) -> None:
        """End every worker, by force if it takes too long."""
        for worker in self.workers:
            worker.channel.socket.close()
        for worker in self.workers:
            try:
                worker.process.wait(_STOP_TIMEOUT_S)
            except subprocess.TimeoutExpired:
                worker.process.kill()
                worker.process.wait()
        self.workers.clear()

    def _spawn(self, name: str, descriptors: Sequence[int]) -> Worker:
        return Worker(name, {}, descriptors)
