"""Taking the model's file to a board."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal

from myoedge.core.errors import InputError
from myoedge.ui.folder import EXPORTS, REPORTS
from myoedge.ui.jobs.deploying import Exporting, Flashing, Replaying
from myoedge.ui.requests.train import known_board
from myoedge.ui.session import Session


def _files(session: Session, with_hand: bool) -> tuple[str, str | None]:
    """The model's, and the rig file if its hand is to go too."""
    source = session.bench.source
    rig = source.rig_path if with_hand and source and source.rig.servos else None
    return session.needs_model().name, session.folder.name(rig) if rig else None


@dataclass(frozen=True)
class Replay:
    """``myoedge hil``"""

    data: str
    board: str = "emu-m4"
    hand: bool = False

    def apply(self, session: Session) -> None:
        (model, rig), board = _files(session, self.hand), known_board(session, self.board)
        session.folder.data_path(self.data)
        report = session.folder.unused(f"{REPORTS}/{PurePath(model).stem}-{board}.html")
        job = Replaying(model, rig, self.data, board, report)
        session.jobs.start("replay", job.command, job)


@dataclass(frozen=True)
class Export:
    """``myoedge export``, into a new folder."""

    format: Literal["c", "arduino"]
    hand: bool = False

    def apply(self, session: Session) -> None:
        model, rig = _files(session, self.hand)
        output = session.folder.unused(f"{EXPORTS}/{PurePath(model).stem}-{self.format}.zip").removesuffix(
            ".zip"
        )
        session.folder.data_path(output)
        job = Exporting(model, rig, self.format, output)
        session.jobs.start("export", job.command, job)


@dataclass(frozen=True)
class Flash:
    """``myoedge flash``"""

    board: str
    sketch: Literal["live", "hil"] = "live"
    dry_run: bool = False
    hand: bool = False

    def apply(self, session: Session) -> None:
        source = session.bench.source
        if source and not source.arm and source.rig.source.chip == "serial" and not self.dry_run:
            raise InputError(
                f"the page is reading samples from {source.rig.source.port}, so it writes to no board.",
                "Choose another source under Signals first.",
            )
        job = Flashing(
            *_files(session, self.hand), known_board(session, self.board), self.sketch, self.dry_run
        )
        session.jobs.start("flash", job.command, job)
