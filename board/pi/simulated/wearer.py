"""The signals at a simulated rig's sensors: recordings, or the built-in EMG simulator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.simulated.world import IMU_VALUES
from myoedge.board.rig.file import Adc
from myoedge.control.rest import find_rest
from myoedge.core.arrays import Floats, Int16s, Int64s
from myoedge.core.errors import InputError, counted, unknown
from myoedge.data.counts import fit_scale
from myoedge.data.options import InputOptions
from myoedge.data.recording import Dataset, Recording

_MOTION_HZ = 100.0
_MOST_FRAMES = 1 << 24


@dataclass(frozen=True, eq=False)
class Signal:
    """Each part loops when it ends."""

    counts: Int16s
    """(frames, channels), as the ADC is to read them."""
    rate_hz: float
    motion: Floats
    """(samples, 12): each sensor's acceleration in g and rotation in degrees a second."""
    motion_rate_hz: float = _MOTION_HZ


def lying_still(samples: int = 1000) -> Floats:
    """Two level sensors, with noise and a gyroscope bias."""
    noise = np.random.default_rng(0).normal(size=(samples, IMU_VALUES)) * np.tile(
        np.repeat([0.004, 0.05], 3), 2
    )
    return np.asarray(noise + np.tile([0, 0, 1, 0.8, -1.5, 0.4], 2))


def simulated_arm(adc: Adc, seconds: float = 2.0, repetitions: int = 2, names: Sequence[str] = ()) -> Dataset:
    """The simulator's gestures on this ADC, rest first. Each of ``names`` that it lacks takes an unused one's place."""
    from myoedge.data.simulator import simulate

    made = simulate(0, len(adc.inputs), adc.rate_hz, repetitions, seconds)
    spare = [name for name in names if name not in made.classes]
    classes = tuple(name if name in names or not spare else spare.pop(0) for name in made.classes)
    if spare:
        raise InputError(
            f"the simulated arm has only {len(classes)} gestures.", "Ask for fewer, or give --replay DATA."
        )
    rest, narrowing = made.classes.index("rest"), 12 - (adc.kind.bits or 12)
    ordered = sorted(made.recordings, key=lambda each: (int(each.tags["repetition"]), each.labels[0] != rest))
    recordings = tuple(replace(each, samples=each.samples >> narrowing) for each in ordered)
    return replace(made, classes=classes, recordings=recordings)


def arm_counts(adc: Adc) -> Int16s:
    """The simulated arm's gestures, one after another."""
    return Wearer(simulated_arm(adc), adc, lambda _: None).straight_through().counts


class Wearer:
    """Moves as a data set did."""

    def __init__(self, dataset: Dataset, adc: Adc, log: Log) -> None:
        if dataset.is_table or dataset.channels != len(adc.inputs):
            raise InputError(
                f"the recordings have {dataset.channels} {'features' if dataset.is_table else 'channels'}, "
                f"but the rig has {counted(len(adc.inputs), 'channel')}.",
                "Choose as many with --columns.",
            )
        scale = fit_scale(dataset, InputOptions())
        self._dataset, self._rate_hz = dataset, dataset.rate_hz or adc.rate_hz
        self._counts = _fitted(
            np.concatenate([scale.to_counts(each.samples) for each in dataset.recordings]), adc, log
        )
        self._labels = np.concatenate([each.labels for each in dataset.recordings])

    def straight_through(self) -> Signal:
        """The recordings, one after another."""
        return self._signal(np.arange(len(self._counts)))

    def following(self, schedule: Schedule) -> Signal:
        """Each hold goes on through that gesture's frames. Pauses are rest, where there is such a class."""
        classes = self._dataset.classes
        for gesture in schedule.gestures:
            if gesture not in classes:
                raise unknown("gesture for these recordings:", gesture, classes)
        pause, length = schedule.frames(self._rate_hz)
        if schedule.turns * length > _MOST_FRAMES:
            raise InputError(
                f"{schedule.seconds:.0f} s is too long to simulate.", "Ask for fewer --repetitions."
            )
        pools = [np.flatnonzero(self._labels == label) for label in range(len(classes))]
        rest = find_rest(classes, [float(self._counts[pool].var(axis=0).sum()) for pool in pools])
        rows = []
        for turn in range(schedule.turns):
            repetition, place = divmod(turn, len(schedule.gestures))
            pool = pools[classes.index(schedule.gestures[place])]
            rows.append((pool if rest is None else pools[rest]).take(np.arange(-pause, 0), mode="wrap"))
            rows.append(pool.take(repetition * (length - pause) + np.arange(length - pause), mode="wrap"))
        return self._signal(np.concatenate(rows))

    def _signal(self, rows: Int64s) -> Signal:
        recordings = self._dataset.recordings
        if not any(each.motion for each in recordings):
            return Signal(self._counts[rows], self._rate_hz, lying_still())
        rate_hz = max(each.motion.rate_hz for each in recordings if each.motion)
        wanted = rows[np.arange(0, len(rows) - 0.5, self._rate_hz / rate_hz).astype(np.int64)]
        motion, start = lying_still(len(wanted)), 0
        for recording in recordings:
            inside = (wanted >= start) & (wanted < start + len(recording.samples))
            values = _motion_at(recording, wanted[inside] - start)
            motion[inside, : values.shape[1]] = values
            start += len(recording.samples)
        return Signal(self._counts[rows], self._rate_hz, motion, rate_hz)


def _motion_at(recording: Recording, frames: Int64s) -> Floats:
    motion = recording.motion
    if motion is None or not len(motion.at):
        return np.zeros((len(frames), 0))
    samples = motion.samples[np.maximum(np.searchsorted(motion.at, frames, "right") - 1, 0)]
    return np.asarray(
        samples / np.resize(np.repeat([motion.counts_per_g, motion.counts_per_dps], 3), samples.shape[1])
    )


def _fitted(counts: Int16s, adc: Adc, log: Log) -> Int16s:
    """Counts outside the ADC's range are centred in it, and halved until all but the rarest peaks fit."""
    low, high = adc.rails
    if low <= counts.min() and counts.max() <= high:
        return counts
    centred = counts - np.median(counts, axis=0)
    divisor = 2 ** max(0, int(np.ceil(np.log2(max(1.0, np.percentile(np.abs(centred), 99.9)) / (high / 2)))))
    divided = f" and divided by {divisor}" if divisor > 1 else ""
    log(f"note: the recordings were centred{divided} to fit the {adc.chip.upper()}.")
    return np.asarray(np.rint(centred / divisor + (high + 1) / 2).clip(low, high), np.int16)
