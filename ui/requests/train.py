"""Training a model, or choosing one."""

from dataclasses import dataclass, replace

from myoedge.core.errors import InputError, unknown
from myoedge.ui.jobs.training import Training
from myoedge.ui.session import Session


def known_board(session: Session, name: str) -> str:
    """Only a name from the catalogue: a command would take a file's path too."""
    names = [board.name for board in session.boards]
    if name not in names:
        raise unknown("board", name, names)
    return name


@dataclass(frozen=True)
class Train(Training):
    """A model file that exists is kept, and the new one gets a number."""

    def apply(self, session: Session) -> None:
        if not self.data:
            raise InputError("no recording is chosen.", "Tick at least one.")
        folder = session.folder
        for name in self.data:
            folder.data_path(name)
        output = folder.unused(f"{self.output.strip().removesuffix('.myo') or 'model'}.myo")
        job = Training(**vars(replace(self, output=output, fit=self.fit and known_board(session, self.fit))))
        session.jobs.start("train", job.command, job, lambda _: session.use_model(folder.path(output)))


@dataclass(frozen=True)
class ChooseModel:
    """One in the folder."""

    path: str

    def apply(self, session: Session) -> None:
        session.use_model(session.folder.path(self.path))


@dataclass(frozen=True)
class CancelJob:
    """Whichever is running."""

    def apply(self, session: Session) -> None:
        if "flash" in session.jobs.states and session.jobs.states["flash"].running:
            raise InputError("a board that is half written would not start.", "Let the flashing finish.")
        session.jobs.cancel()
