"""The choice between the hardware and the rig that ``--simulate`` puts in its place."""

from pathlib import Path

import numpy as np

from myoedge.board.build.cache import cached_build
from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.simulated import wearer
from myoedge.board.pi.simulated.pool import SimulatedPool
from myoedge.board.pi.simulated.wearer import Signal, Wearer, arm_counts, lying_still, simulated_arm
from myoedge.board.pi.system.library import generator_digest
from myoedge.board.pi.system.subprocess_call import call_in_subprocess
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Adc, Imu, Rig
from myoedge.core.errors import InputError
from myoedge.data.recording import Dataset

TICK_S = 0.01


def default_rig(
    channels: int = 8, rate_hz: float | None = None, imus: int = 2, imu_rate_hz: float = 100
) -> Rig:
    """An MCP3208, and IMUs if there are to be any."""
    try:
        adc = Adc("mcp3208", channels, rate_hz or 1000)
        return Rig(adc, Imu((0x68, 0x69)[:imus], rate_hz=imu_rate_hz) if imus else None)
    except InputError as error:
        cause = error.cause
        raise InputError(
            f"the simulated MCP3208 rig cannot take this: {cause}", "Give another with --rig."
        ) from error


def open_rig(
    rig: Rig | None,
    simulate: bool,
    fast: bool,
    log: Log,
    dataset: Dataset | None = None,
    schedule: Schedule | None = None,
) -> tuple[Rig, WorkerPool]:
    """The real hardware, or chips wired as the rig says. A simulated wearer follows the schedule."""
    if not simulate:
        if rig is None:
            raise InputError("there is no rig to take samples from.", "Give --rig FILE.toml, or --simulate.")
        if fast:
            raise InputError("a real rig cannot go --fast.", "Leave it out, or add --simulate.")
        return rig, WorkerPool()
    rig = rig or _rig_for(dataset)
    pool = SimulatedPool(rig, _signal(rig.source, dataset, schedule, log), TICK_S if fast else None)
    log(f"note: the rig is simulated{', on a virtual clock' if fast else ''}; no figure is from hardware.")
    return rig, pool


def _rig_for(dataset: Dataset | None) -> Rig:
    if dataset is None:
        return default_rig()
    motion = dataset.recordings[0].motion
    return default_rig(dataset.channels, dataset.rate_hz, motion.samples.shape[1] // 6 if motion else 0)


def _kept_arm(adc: Adc) -> Signal:
    """The simulator needs SciPy, which would double a run's memory and its time to start. So its signal is cached."""

    def make(folder: Path) -> None:
        np.save(folder / "counts.npy", call_in_subprocess(arm_counts, adc))

    key = (
        "simulated arm",
        len(adc.inputs),
        adc.rate_hz,
        adc.chip,
        generator_digest(),
        Path(wearer.__file__).read_bytes(),
    )
    return Signal(np.load(cached_build({}, key, make) / "counts.npy"), adc.rate_hz, lying_still())


def _signal(adc: Adc, dataset: Dataset | None, schedule: Schedule | None, log: Log) -> Signal:
    if schedule is None:
        return Wearer(dataset, adc, log).straight_through() if dataset else _kept_arm(adc)
    length = min(schedule.hold_s, 10), min(schedule.repetitions, 10)
    return Wearer(dataset or simulated_arm(adc, *length, schedule.gestures), adc, log).following(schedule)
