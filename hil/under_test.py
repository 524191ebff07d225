"""What a test gets from the ``myoedge_device`` fixture."""

from dataclasses import dataclass, fields, replace
from typing import Any

from myoedge.arguments import DataLike, ModelLike, as_model
from myoedge.board.build.program import Program, build_program
from myoedge.board.flash.upload import upload
from myoedge.controller.hand import Hand
from myoedge.core.files import PathLike
from myoedge.core.tables import text_table
from myoedge.hil.boards.held_board import HeldBoard
from myoedge.hil.checks.baseline import TOLERANCE, read_baseline, write_baseline
from myoedge.hil.checks.gate import Limits
from myoedge.hil.checks.junit import junit_properties
from myoedge.hil.replay.application.image import load_firmware
from myoedge.hil.replay.run import replay
from myoedge.hil.results.result import Result
from myoedge.hil.results.rows import table_rows


@dataclass(frozen=True)
class DeviceUnderTest:
    """A board that a test has to itself."""

    held: HeldBoard
    properties: list[tuple[str, object]]
    """The test's own, which pytest puts in its JUnit file."""
    records_baselines: bool = False

    @property
    def rig(self) -> HeldBoard:
        """The released name of ``held``."""
        return self.held

    def flash(self, model: ModelLike, firmware: PathLike | None = None, hand: Hand | None = None) -> None:
        """Write the link firmware, or your own ``firmware``, to a real board. An emulated one needs nothing."""
        held, model = self.held, as_model(model)
        if held.port is None:
            return
        board = replace(held.board, baud=held.baud)
        if firmware:
            program = Program(board, "tap", load_firmware(firmware, model, board).image, model.fingerprint)
        else:
            program = build_program(board, model, hand=hand)
        upload(program, held.port, timeout_s=held.timeout_s)

    def replay(self, model: ModelLike, data: DataLike, **options: Any) -> Result:
        """The result, passed or not. The options are those of ``myoedge.replay``.

        On a real board, ``firmware`` is flashed first, which also starts it anew, and is fed through its tap.
        """
        model = as_model(model)
        if self.held.port is not None and options.get("firmware") and options.get("feed") in (None, "tap"):
            self.flash(model, options["firmware"])
            options |= {"firmware": None, "feed": "tap"}
        result = replay(model, data, self.held, **options)
        self.properties.extend(junit_properties(result))
        return result

    def check(
        self,
        model: ModelLike,
        data: DataLike,
        *,
        baseline: PathLike | None = None,
        tolerance: float = TOLERANCE,
        realtime: bool = False,
        **options: Any,
    ) -> Result:
        """Fail the test unless the device decides as the reference does, within the fields of ``Limits``.

        The other options are those of ``replay``, such as ``feed`` and ``firmware``. When
        baselines are being recorded, ``baseline`` is written and not read.
        """
        __tracebackhide__ = True
        limits = {each.name: options.pop(each.name) for each in fields(Limits) if each.name in options}
        saved = read_baseline(baseline, tolerance) if baseline and not self.records_baselines else None
        result = self.replay(
            model, data, limits=Limits(baseline=saved, **limits), realtime=realtime, **options
        )
        if not result.passed:
            raise AssertionError("\n".join([*result.failures, "", text_table(table_rows([result]))]))
        if baseline and self.records_baselines:
            write_baseline([result], baseline)
        return result
