"""The runtime's side of the teach button. Control carries on whatever becomes of it."""

from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.workers.button import ButtonJob, Level
from myoedge.board.pi.workers.messages import Failed
from myoedge.board.pi.workers.pool import Worker, WorkerEndedError, WorkerPool
from myoedge.board.rig.teaching import Teaching
from myoedge.controller.controller import Controller


class ButtonPins:
    """Call ``poll`` after each batch."""

    def __init__(self, pool: WorkerPool, wiring: Teaching, log: Log) -> None:
        self._pool, self._log = pool, log
        self._worker: Worker | None = pool.start(ButtonJob(wiring))
        self._is_down: bool | None = None
        self._is_lit = False

    def poll(self, controller: Controller) -> None:
        """Give the controller the button's levels, and the LED its answer."""
        if not self._worker:
            return
        try:
            messages = self._worker.receive()
        except WorkerEndedError:
            self._pool.forget(self._worker)
            self._worker, messages = None, []
            self._log("warning: the teach button's process has ended, so it will not work in this run.")
        for message in messages:
            if isinstance(message, Failed):
                self._log(f"warning: the teach button and its LED will not work: {message.error.one_line}")
            elif isinstance(message, Level):
                self._is_down = message.is_down
                controller.button(message.is_down, message.at_ms)
        if self._worker and self._is_down is not None:
            is_lit = controller.button(self._is_down, self._pool.now_ns() // 10**6)
            if is_lit != self._is_lit:
                self._is_lit = is_lit
                self._worker.channel.send(is_lit)
