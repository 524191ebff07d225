"""Small models on simulated signals, and signals that try to break them."""

import functools
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from myoedge.data.simulator import simulate
from myoedge.training.trainer import train


@functools.cache
def small_dataset(channels=3, rate_hz=500, seed=0):
    """Three repetitions of six gestures, a second each."""
    return simulate(seed, channels, rate_hz, repetitions=3, seconds=1)


def small_model(changes=None, dataset=None, **keywords):
    """A model with a 100 ms window and Hudgins's features, not cross-validated, unless ``changes`` say so."""
    base = {"window.length_ms": 100, "features.names": ["hudgins"], "training.folds": 0}
    return train(dataset or small_dataset(), base | (changes or {}), **keywords)


def relabelled(dataset, label_of):
    recordings = (replace(each, labels=label_of(each).astype(np.int16)) for each in dataset.recordings)
    return replace(dataset, recordings=tuple(recordings))


def turned(dataset, electrodes, gains=1):
    def moved(samples):
        return np.rint(np.roll(samples - 2048, electrodes, axis=1) * gains + 2048).astype(np.int16)

    return replace(
        dataset, recordings=tuple(replace(each, samples=moved(each.samples)) for each in dataset.recordings)
    )


@st.composite
def hostile_signals(draw, channels, frames):
    """(frames, channels) of int16: stretches of full-scale squares, steps, silence and noise of 8 to 16 bits."""
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    kinds = draw(
        st.lists(st.sampled_from(["square", "step", "silence", "noise", "spikes"]), min_size=1, max_size=5)
    )
    stretches = []
    for kind, time in zip(kinds, np.array_split(np.arange(frames), len(kinds)), strict=True):
        limit = 2 ** (draw(st.sampled_from([16, 16, 8, 10, 12, 14])) - 1)
        shape = (len(time), channels)
        high = {
            "square": time[:, None] // random.choice([1, 2, 3, 5, 10, 25, 60], channels) % 2,
            "step": np.broadcast_to(random.integers(0, 2, channels), shape),
            "spikes": random.random(shape) < 0.05,
        }
        if kind in high:
            stretches.append(np.where(high[kind], limit - 1, -limit))
        else:
            stretches.append(random.integers(-limit, limit, shape) * (kind == "noise"))
    return np.concatenate(stretches).astype(np.int16)
