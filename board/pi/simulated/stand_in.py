"""The choice between the hardware and the rig that ``--simulate`` puts in its place."""

from myoedge.board.pi.acquisition import Log
from myoedge.board.pi.rig import Adc, Imu, Rig
from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.simulated.crew import SimulatedCrew
from myoedge.board.pi.simulated.wearer import Signal, Wearer, simulated_arm
from myoedge.board.pi.workers.crew import Crew
from myoedge.data.recording import Dataset
from myoedge.errors import InputError

TICK_S = 0.01


def default_rig(
    channels: int = 8, rate_hz: float | None = None, imus: int = 2, imu_rate_hz: float = 100
) -> Rig:
    """An MCP3208, and IMUs if there are to be any."""
    try:
        adc = Adc("mcp3208", channels, rate_hz or 1000)
        return Rig(adc, Imu((0x68, 0x69)[:imus], rate_hz=imu_rate_hz) if imus else None)
    except InputError as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"the simulated MCP3208 rig cannot take this: {cause}\nGive another with --rig."
        ) from error


def rig_and_crew(
    rig: Rig | None,
    simulate: bool,
    fast: bool,
    log: Log,
    dataset: Dataset | None = None,
    schedule: Schedule | None = None,
) -> tuple[Rig, Crew]:
    """The real hardware, or chips wired as the rig says. A simulated wearer follows the schedule."""
    if not simulate:
        if rig is None:
            raise InputError("there is no rig to take samples from.\nGive --rig FILE.toml, or --simulate.")
        if fast:
            raise InputError("a real rig cannot go --fast.\nLeave it out, or add --simulate.")
        return rig, Crew()
    rig = rig or _rig_for(dataset)
    crew = SimulatedCrew(rig, _signal(rig.source, dataset, schedule, log), TICK_S if fast else None)
    log(f"note: the rig is simulated{', on a virtual clock' if fast else ''}; no figure is from hardware.")
    return rig, crew


def _rig_for(dataset: Dataset | None) -> Rig:
    if dataset is None:
        return default_rig()
    motion = dataset.recordings[0].motion
    return default_rig(dataset.channels, dataset.rate_hz, motion.samples.shape[1] // 6 if motion else 0)


def _signal(adc: Adc, dataset: Dataset | None, schedule: Schedule | None, log: Log) -> Signal:
    if schedule is None:
        return Wearer(dataset or simulated_arm(adc), adc, log).straight_through()
    length = min(schedule.hold_s, 10), min(schedule.repetitions, 10)
    return Wearer(dataset or simulated_arm(adc, *length, schedule.gestures), adc, log).following(schedule)
