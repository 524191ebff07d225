"""What a model has learnt on this machine, and the file that keeps it."""

from collections import deque
from pathlib import Path

from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.system.background import BackgroundWriter
from myoedge.core.errors import InputError
from myoedge.core.files import check_not_folder, write_file
from myoedge.learner.parameters import Parameters, read_block
from myoedge.learner.stage import Learner
from myoedge.model import Model

_MAGIC = b"myoedge lessons\n"


class KeptLessons:
    """A ``Store``: the present parameters, and those before. With no ``path`` they last as long as the run.

    The file is a line of text and three blocks: the model's own, the present and the previous. The first ties it to
    one model, even among those that were taught from the same training.
    """

    def __init__(self, learner: Learner, path: Path | None, log: Log) -> None:
        self._learner, self.path, self._log = learner, path, log
        self.present = self.previous = learner.parameters
        self._writer: BackgroundWriter[bytes] | None = None
        self._failures: deque[str] = deque()
        if path:
            self._read(path)

    @property
    def is_taught(self) -> bool:
        """Whether the present parameters are not the model's own."""
        return self.present != self._learner.parameters

    def suits(self, model: Model) -> bool:
        """Whether this model starts from the same parameters, as one with only another steadiness does."""
        return model.learner is not None and model.learner.block == self._learner.block

    def applied_to(self, model: Model) -> Model:
        """An ordinary model that decides as the run does."""
        # Loaded late, since a run by the generated C needs none of its planning.
        from myoedge.adaptation.teachable import with_parameters

        return with_parameters(model, self.present) if self.is_taught else model

    def keep(self, parameters: Parameters) -> None:
        """The file is replaced whole, on a thread, so that a slow card never holds up control."""
        self.previous, self.present = self.present, parameters
        if self.path:
            sets = self._learner.parameters, self.present, self.previous
            self._writer = self._writer or BackgroundWriter(self._write, 64)
            self._writer.put(_MAGIC + b"".join(each.to_block(self._learner.identity) for each in sets))

    def log_failures(self) -> None:
        """Of the writes since the last call."""
        while self._failures:
            self._log(self._failures.popleft())

    def close(self) -> None:
        """Wait for the last write."""
        if self._writer:
            self._writer.close()
            self._writer = None
        self.log_failures()

    def _write(self, content: bytes) -> None:
        assert self.path
        try:
            write_file(self.path, content)
        except InputError as error:
            self._failures.append(
                f"warning: the change will be lost when the run ends: {error.cause} "
                "Give another place with --lessons."
            )

    def _read(self, path: Path) -> None:
        learner, size = self._learner, len(self._learner.block)
        check_not_folder(path)
        try:
            with path.open("rb") as stream:
                magic, content = stream.read(len(_MAGIC)), stream.read(3 * size + 1)
        except (FileNotFoundError, NotADirectoryError):
            return
        except OSError as error:
            self._log(f"warning: the model runs as trained, as {path} cannot be read: {error.strerror}.")
            return
        if not magic:
            return
        if magic != _MAGIC:  # It may be somebody's work, and at boot it must not keep the hand from running.
            self._log(
                f"warning: {path} is no file of lessons, so it is left alone and no lesson will be kept. "
                "Delete it, or give another with --lessons."
            )
            self.path = None
            return
        blocks = content[size : 2 * size], content[2 * size :]
        if content[:size] != learner.block:
            self._log(f"warning: the model runs as trained, as the lessons in {path} are another model's.")
            return
        try:
            self.present, self.previous = (
                read_block(block, learner.identity, learner.parameters) for block in blocks
            )
        except InputError:
            self._log(f"warning: the model runs as trained, as {path} is damaged. Teach it again.")
        if self.is_taught:
            self._log(f"note: using what was learnt, from {path}.")


def taught_model(model: Model, path: Path | None) -> Model:
    """The model with the lessons that a run has kept in this file."""
    kept = KeptLessons(model.learner, path, lambda _: None) if model.learner else None
    if not kept or not kept.is_taught:
        raise InputError(
            f"{path} holds no lesson for this model.",
            "Teach it during `myoedge run`, or name the file with --lessons.",
        )
    return kept.applied_to(model)
