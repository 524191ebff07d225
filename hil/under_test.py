"""What a test gets from the ``myoedge_device`` fixture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from myoedge.board.build.program import build_program
from myoedge.board.flash.upload import upload
from myoedge.data.recording import Dataset
from myoedge.files import PathLike
from myoedge.hil.baseline import TOLERANCE, read_baseline
from myoedge.hil.gate import Limits
from myoedge.hil.replay import replay
from myoedge.hil.result import Result
from myoedge.hil.rig import Rig
from myoedge.hil.summary import table_rows
from myoedge.model import Model
from myoedge.modelfile import load_model

Data = Dataset | PathLike | Sequence[PathLike]


@dataclass(frozen=True)
class DeviceUnderTest:
    rig: Rig
    properties: list[tuple[str, object]]
    """The test's own, which pytest puts in its JUnit file."""

    def flash(self, model: Model | PathLike) -> None:
        """Write the link firmware to a real board. An emulated one needs nothing: each replay loads it."""
        rig = self.rig
        if rig.port is not None:
            program = build_program(replace(rig.board, baud=rig.baud), _loaded(model))
            upload(program, rig.port, timeout_s=rig.timeout_s)

    def replay(self, model: Model | PathLike, data: Data, **options: Any) -> Result:
        """The result, passed or not. The options are those of ``myoedge.replay``."""
        model = _loaded(model)
        result = replay(model, data if isinstance(data, Dataset) else model.load(data), self.rig, **options)
        self.properties.extend((name.strip(), value) for name, value in table_rows([result]))
        return result

    def check(
        self,
        model: Model | PathLike,
        data: Data,
        *,
        baseline: PathLike | None = None,
        tolerance: float = TOLERANCE,
        realtime: bool = False,
        **limits: Any,
    ) -> Result:
        """Fail the test unless the device decides as the reference does, within the fields of ``Limits``."""
        __tracebackhide__ = True
        gate = Limits(baseline=read_baseline(baseline, tolerance) if baseline else None, **limits)
        result = self.replay(model, data, limits=gate, realtime=realtime)
        if not result.passed:
            figures = [f"{name:<14}{value}" for name, value in table_rows([result])]
            raise AssertionError("\n".join([*result.failures, "", *figures]))
        return result


def _loaded(model: Model | PathLike) -> Model:
    return model if isinstance(model, Model) else load_model(model)
