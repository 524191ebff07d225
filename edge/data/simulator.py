"""Simulated forearm EMG, for the demo and for tests. No figure from it says anything about a person."""

import functools

import numpy as np
from scipy import signal, special

from myoedge.core.arrays import Floats, Int16s
from myoedge.data.recording import Dataset, Recording

MUSCLES = ("wrist flexor", "finger flexor", "pronator", "wrist extensor", "finger extensor", "supinator")
GESTURES = {
    "extend": (0.05, 0.05, 0.05, 1.0, 0.5, 0.15),
    "fist": (0.4, 1.0, 0.15, 0.45, 0.2, 0.1),
    "flex": (1.0, 0.45, 0.25, 0.05, 0.05, 0.05),
    "open": (0.15, 0.08, 0.05, 0.55, 0.9, 0.15),
    "pinch": (0.2, 0.45, 0.15, 0.3, 0.2, 0.08),
    "rest": (0.0, 0.0, 0.0, 0.0, 0.0, 0.0),
}
"""How hard each gesture works each of ``MUSCLES``, which lie in that order around the forearm."""
_MID_SCALE, _FULL_EFFORT, _NOISE, _HUM = 2048, 220.0, 4.0, 12.0  # In counts of a 12-bit ADC.
_MAINS_HZ = 50


def simulate(
    seed: int = 0,
    channels: int = 8,
    rate_hz: float = 1000,
    repetitions: int = 6,
    seconds: float = 3.0,
    *,
    continuous: bool = False,
) -> Dataset:
    """A recording of each repetition of each gesture, from a ring of electrodes on a 12-bit ADC.

    With ``continuous``, each repetition is one stream, in which every gesture is cued for ``seconds`` between rests
    of that length. Its labels are the cues, and the muscles follow late. One seed is one wearer in both forms.
    """
    random = np.random.default_rng(seed)
    frames = round(seconds * rate_hz)
    contact = random.lognormal(0, 0.15, channels)
    recordings = []
    for repetition in range(1, repetitions + 1):
        tags = {"repetition": str(repetition)}
        if continuous:
            cues, muscles = _stream(random, frames, rate_hz)
            counts = _digitise(random, muscles @ _crosstalk(random, channels) * contact, rate_hz)
            recordings.append(Recording(f"{repetition}.csv", counts, cues, tags))
            continue
        for label, (name, pattern) in enumerate(GESTURES.items()):
            emg = (
                _muscles(random, np.array(pattern), frames, rate_hz) @ _crosstalk(random, channels) * contact
            )
            recordings.append(
                Recording(
                    f"{name}/{repetition}.csv",
                    _digitise(random, emg, rate_hz),
                    np.full(frames, label, np.int16),
                    dict(tags),
                )
            )
    names = tuple(f"emg{channel + 1}" for channel in range(channels))
    return Dataset(tuple(recordings), tuple(GESTURES), names, float(rate_hz), simulated=True)


def _stream(random: np.random.Generator, hold: int, rate_hz: float) -> tuple[Int16s, Floats]:
    """Each frame's cue and each muscle's signal, for a rest and then each gesture in turn with a rest after it.

    The muscles follow each cue after a reaction time, overshoot, and let go at their own rates. As the arm swings
    back, the opposite muscles work for a moment.
    """
    rest = list(GESTURES).index("rest")
    turns = [rest, *(cue for label in range(len(GESTURES)) if label != rest for cue in (label, rest))]
    time = np.arange(len(turns) * hold)[:, None] / rate_hz
    effort = np.zeros((len(time), len(MUSCLES)))
    for turn in range(1, len(turns), 2):
        pattern = np.array(list(GESTURES.values())[turns[turn]])
        own = random.uniform(0.6, 1.2) * pattern * random.lognormal(0, 0.18, len(MUSCLES))
        on_s, off_s = np.array([turn, turn + 1]) * hold / rate_hz + random.uniform(0.15, 0.35, 2)
        rise = special.expit((time - on_s - random.uniform(0, 0.06, len(MUSCLES))) / 0.03)
        fall = special.expit((off_s - time) / random.uniform(0.03, 0.12, len(MUSCLES)))
        overshoot = 1 + 0.3 * np.exp(-(((time - on_s - 0.15) / 0.2) ** 2))
        rebound = random.uniform(0.1, 0.3) * np.exp(-(((time - off_s - 0.2) / 0.1) ** 2))
        effort += own * rise * fall * overshoot + rebound * np.roll(own, len(MUSCLES) // 2)
    carriers = _carriers(random, len(time), rate_hz)
    return np.repeat(turns, hold).astype(np.int16), _signals(effort * _tremor(random, time), carriers)


def _muscles(random: np.random.Generator, pattern: Floats, frames: int, rate_hz: float) -> Floats:
    """Each muscle's signal in a hold, with an onset, a tremor and its own effort."""
    time, carriers = np.arange(frames)[:, None] / rate_hz, _carriers(random, frames, rate_hz)
    effort = random.uniform(0.6, 1.2) * pattern * random.lognormal(0, 0.18, len(MUSCLES))
    onset = 0.5 + 0.5 * np.tanh((time - random.uniform(0.05, 0.25)) / 0.06)
    return _signals(effort * onset * _tremor(random, time), carriers)


def _carriers(random: np.random.Generator, frames: int, rate_hz: float) -> Floats:
    """Band-limited noise for each muscle."""
    carriers = np.empty((frames, len(MUSCLES)))
    for muscle in range(len(MUSCLES)):
        high_hz = min(110 + 20 * muscle, 0.45 * rate_hz)
        carriers[:, muscle] = signal.sosfilt(_band(high_hz, rate_hz), random.standard_normal(frames))
    return carriers


@functools.lru_cache
def _band(high_hz: float, rate_hz: float) -> Floats:
    return np.asarray(signal.butter(2, [high_hz / 4, high_hz], "bandpass", fs=rate_hz, output="sos"))


def _tremor(random: np.random.Generator, time: Floats) -> Floats:
    return np.asarray(
        1 + 0.15 * np.sin(2 * np.pi * (random.uniform(0.3, 1.5, len(MUSCLES)) * time + random.random()))
    )


def _signals(effort: Floats, carriers: Floats) -> Floats:
    return np.asarray(_FULL_EFFORT * (0.01 + effort) * carriers / carriers.std(axis=0))


def _crosstalk(random: np.random.Generator, channels: int) -> Floats:
    """(muscles, channels): each electrode hears every muscle, less the further round the arm it is."""
    turns = np.arange(len(MUSCLES))[:, None] / len(MUSCLES) - np.arange(channels) / channels
    distance = np.abs((turns + random.normal(0, 0.008) + 0.5) % 1 - 0.5)
    return np.asarray(1 / (1 + (distance / 0.11) ** 2))


def _digitise(random: np.random.Generator, emg: Floats, rate_hz: float) -> Int16s:
    time = np.arange(len(emg))[:, None] / rate_hz
    hum = (
        _HUM
        * random.uniform(0.5, 1.5, emg.shape[1])
        * np.sin(2 * np.pi * (_MAINS_HZ * time + random.random()))
    )
    counts = _MID_SCALE + emg + hum + random.normal(0, _NOISE, emg.shape)
    return np.asarray(np.rint(counts).clip(0, 2 * _MID_SCALE - 1), np.int16)
