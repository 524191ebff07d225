"""The jobs that take a model to a board."""

import io
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from myoedge.board.catalogue.load import find_board
from myoedge.board.rig.file import read_rig
from myoedge.board.rig.hand import plan_hand
from myoedge.controller.hand import Hand
from myoedge.core.files import write_file
from myoedge.core.progress import Progress
from myoedge.model import Model
from myoedge.modelfile import load_model
from myoedge.ui.wording import Rows, command_line


@dataclass(frozen=True)
class Deployed:
    """What one of these jobs gave."""

    headline: str
    passed: bool = True
    rows: Rows = ()
    notes: tuple[str, ...] = ()
    file: str | None = None
    """A report to read, or an archive to download."""


def _with_hand(model: str, rig: str | None) -> tuple[Model, Hand | None]:
    loaded = load_model(model)
    return loaded, plan_hand(loaded, rig) if rig else None


@dataclass(frozen=True)
class Replaying:
    """``myoedge hil``, on an emulated board or on the one that stands in for a real one."""

    model: str
    rig: str | None
    data: str
    board: str
    report: str

    @property
    def command(self) -> str:
        """The same in a terminal."""
        real = find_board(self.board).emulator is None
        return command_line(
            "hil", self.model, self.data, board=self.board, emulate=real, rig=self.rig, report=self.report
        )

    def __call__(self, progress: Progress) -> Deployed:
        from myoedge.hil.boards.stand_ins import stand_ins
        from myoedge.hil.replay.run import replay
        from myoedge.hil.report.files import write_outputs
        from myoedge.hil.results.rows import table_rows

        model, hand = _with_hand(self.model, self.rig)
        progress("Building the firmware", 0, 0)
        result = replay(model, self.data, stand_ins(self.board)[0], hand=hand, progress=progress)
        progress("Writing the report", 0, 0)
        write_outputs(model, [result], report=self.report)
        headline = (
            f"Passed: all {result.decisions:,} decisions equal the reference" if result.passed else "Failed"
        )
        rows = tuple((title, cell) for title, cell in table_rows([result]))
        return Deployed(headline, result.passed, rows, (*result.failures, *result.notes), self.report)


@dataclass(frozen=True)
class Exporting:
    """``myoedge export``, and an archive of what it wrote."""

    model: str
    rig: str | None
    format: Literal["c", "arduino"]
    output: str

    @property
    def command(self) -> str:
        """The same in a terminal."""
        return command_line("export", self.model, output=self.output, format=self.format, rig=self.rig)

    def __call__(self, progress: Progress) -> Deployed:
        from myoedge.firmware_gen.export import export

        model, hand = _with_hand(self.model, self.rig)
        files, content = export(model, self.output, self.format, hand=hand), io.BytesIO()
        # The Arduino IDE takes an archive that holds one folder, with library.properties in it.
        top = next((each.parent for each in files if each.name == "library.properties"), Path(self.output))
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in files:
                archive.write(path, path.relative_to(top.parent))
        write_file(f"{self.output}.zip", content.getvalue())
        rows = ("Folder", self.output), ("Fingerprint", f"{model.fingerprint:08x}")
        return Deployed(f"Wrote {len(files)} files", rows=rows, file=f"{self.output}.zip")


@dataclass(frozen=True)
class Flashing:
    """``myoedge flash``. The board is found by its USB ID."""

    model: str
    rig: str | None
    board: str
    sketch: Literal["live", "hil"]
    dry_run: bool

    @property
    def command(self) -> str:
        """The same in a terminal."""
        return command_line(
            "flash", self.model, board=self.board, sketch=self.sketch, rig=self.rig, dry_run=self.dry_run
        )

    def __call__(self, progress: Progress) -> Deployed:
        from myoedge.board.build.program import build_program
        from myoedge.board.flash.upload import check_uploader, flash
        from myoedge.hil.replay.pace import with_pace

        board, (model, hand) = find_board(self.board), _with_hand(self.model, self.rig)
        check_uploader(board)
        progress("Building the firmware", 0, 0)
        adc = read_rig(self.rig).adc if self.rig else None
        program = with_pace(build_program(board, model, self.sketch, adc=adc, hand=hand), model)
        progress("Writing the board", 0, 0)
        done = flash(program, dry_run=self.dry_run)
        sizes = {"Flash": program.image.flash_bytes, "Static RAM": program.image.ram_bytes}
        rows = (
            *((title, f"{size:,} bytes") for title, size in sizes.items() if size is not None),
            *(("Would run" if self.dry_run else "Ran", step) for step in done.steps),
        )
        headline = (
            "Built. Nothing was written" if self.dry_run else f"The board on {done.port} passes its self-test"
        )
        return Deployed(headline, rows=rows, notes=tuple(program.notes))
