"""The supervisor: one way into the safe state, which keeps its first reason, and one way out."""

from myoedge.controller.events import Reason


class Supervisor:
    """The safe state lasts for ``resume`` sound decisions after the last fault."""

    def __init__(self, resume: int) -> None:
        self.resume, self.reason, self._left = resume, Reason.NONE, 0

    @property
    def safe(self) -> bool:
        """Whether the hand must take its safe state."""
        return self.reason != Reason.NONE

    def step(self, fault: Reason) -> None:
        """One decision, or one fault between decisions."""
        if fault:
            self.reason, self._left = self.reason or fault, self.resume
        elif self._left:
            self._left -= 1
        else:
            self.reason = Reason.NONE
