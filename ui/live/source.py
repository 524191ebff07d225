"""Where the page's samples come from: a rig, the simulated arm or recordings."""

from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.simulated.choice import default_rig
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Adc, Outputs, Rig, read_rig
from myoedge.core.errors import InputError
from myoedge.data.recording import Dataset
from myoedge.ui.folder import Folder
from myoedge.ui.live.arm import Arm
from myoedge.ui.live.arm_pool import ArmPool


@dataclass(frozen=True)
class Source:
    """A rig, and the arm that stands in for its hardware if there is to be none."""

    rig: Rig
    rig_path: Path | None = None
    arm: Arm | None = None
    replayed: tuple[str, ...] = ()
    """The names of the recordings that the arm performs."""

    @property
    def title(self) -> str:
        """Its name on the page."""
        if self.arm:
            return f"Replay of {', '.join(self.replayed)}" if self.arm.is_recording else "Simulated arm"
        adc = self.rig.source
        if adc.board:
            return f"BrainFlow: {adc.board}"
        return f"Board on {adc.port}" if adc.chip == "serial" else adc.chip.upper()

    @property
    def simulated(self) -> bool:
        """Whether its results are of no person who is wearing it now."""
        return self.arm is not None or self.rig.source.is_synthetic

    def flags(self, folder: Folder) -> dict[str, object]:
        """Those that give a command this source."""
        return {
            "rig": self.rig_path and folder.name(self.rig_path),
            "simulate": bool(self.arm and not self.replayed),
            "replay": self.replayed[0] if self.replayed else None,
        }

    def open(self, rig: Rig, schedule: Schedule | None = None) -> WorkerPool:
        """The workers for one run or one recording."""
        return ArmPool(rig, self.arm, schedule) if self.arm else WorkerPool()


def open_source(
    rig_path: Path | None, simulate: bool, dataset: Dataset | None, replayed: tuple[str, ...], log: Log
) -> Source:
    """``[outputs]`` is left out: whatever listens there could move a hand that the page has not armed."""
    rig = replace(read_rig(rig_path), outputs=Outputs()) if rig_path else Rig()
    if not simulate and dataset is None:
        return Source(replace(rig, adc=rig.source), rig_path)
    adc = rig.adc or (_adc_for(dataset) if dataset else default_rig().source)
    pace = replace(rig.teaching, button_gpio=None, led_gpio=None)
    return Source(replace(rig, adc=adc, imu=None, teaching=pace), rig_path, Arm(adc, dataset, log), replayed)


def _adc_for(dataset: Dataset) -> Adc:
    """A board on a serial port may send any counts, so they stay as they were recorded."""
    if dataset.is_table or not dataset.rate_hz:
        raise InputError(
            "the recordings do not state their sampling rate, so they cannot be played.",
            "Start the page with --replay DATA --rate HZ.",
        )
    return Adc("serial", dataset.channels, dataset.rate_hz, port="PORT")
