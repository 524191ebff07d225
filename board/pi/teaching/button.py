"""The runtime's side of the teach button. Control carries on whatever becomes of it."""

from myoedge.board.pi.lesson_state import Phase
from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.workers.button import ButtonJob, Pressed, Show
from myoedge.board.pi.workers.messages import Failed
from myoedge.board.pi.workers.pool import Worker, WorkerEndedError, WorkerPool
from myoedge.board.rig.teaching import Teaching


class Button:
    """Call ``poll`` after each batch."""

    def __init__(self, pool: WorkerPool, wiring: Teaching, log: Log) -> None:
        self._pool, self._log = pool, log
        self._worker: Worker | None = pool.start(ButtonJob(wiring))
        self._shown: Phase | None = None

    def poll(self, phase: Phase | None) -> list[Pressed]:
        """Tell the LED how the lesson stands, and take what the wearer has asked for."""
        if not self._worker:
            return []
        if phase != self._shown:
            self._shown = phase
            self._worker.channel.send(Show(phase))
        try:
            messages = self._worker.receive()
        except WorkerEndedError:
            self._pool.forget(self._worker)
            self._worker, messages = None, []
            self._log("warning: the teach button's process has ended, so it will not work in this run.")
        for message in messages:
            if isinstance(message, Failed):
                self._log(f"warning: the teach button and its LED will not work: {message.error.one_line}")
        return [message for message in messages if isinstance(message, Pressed)]
