"""Figures of merit against arithmetic, and the warnings that follow from them."""

import numpy as np
import pytest

from myoedge.data.arrays import from_arrays
from myoedge.quality.advice import serious_warnings
from myoedge.quality.inspection import inspect
from support.recordings import counts

TIMES = np.arange(10_000) / 1000


def session(spoil=None, names=("rest", "fist", "open")):
    """Rest has an RMS of 10, and the gestures of 100 and 200, on an offset."""
    signals = [counts(10_000, 4, seed, size) + 2048.0 for seed, size in enumerate([10, 100, 200])]
    for signal in signals if spoil else ():
        spoil(signal)
    return from_arrays(signals, names, 1000)


def add_tone(hz, size):
    def spoil(signal):
        signal[:, 1] += size * np.sin(2 * np.pi * hz * TIMES)

    return spoil


@pytest.mark.parametrize("names", [("rest", "fist", "open"), (0, 1, 2)])
def test_a_clean_signal_has_the_worked_figures_and_no_warning(names):
    found = inspect(session(names=names))
    for channel in found.quality.channels:
        assert channel.snr_db == pytest.approx(20 * np.log10(np.sqrt(25_000 - 100) / 10), abs=0.3)
        assert channel.smr_db == pytest.approx(10 * np.log10(480 / 20), abs=0.8)
        assert (channel.hum_hz, channel.clipped, channel.dead, channel.duplicate_of) == (None, 0, False, None)
    indices = {each.name: each.power_index for each in found.quality.classes}
    assert [indices[str(name)] for name in names] == pytest.approx([1, 100, 400], rel=0.05)
    assert serious_warnings(found.dataset) == []


def test_with_no_rest_class_the_noise_is_the_start_of_each_recording():
    signal = np.concatenate([counts(1000, size=10), counts(9000, seed=1, size=100)])
    quality = inspect(from_arrays([signal, 2 * signal], ["close", "open"], 1000)).quality
    assert "first 500 samples" in quality.noise.source
    assert quality.channels[0].noise_rms == pytest.approx(np.sqrt(250), rel=0.1)


def test_motion_artefact_lowers_the_smr():
    channel = inspect(session(add_tone(3, 400))).quality.channels[1]
    assert channel.smr_db == pytest.approx(10 * np.log10(24_000 / (1000 + 400**2 / 2)), abs=0.3)


@pytest.mark.parametrize(("hz", "size"), [(50, 300), (60, 300), (49.8, 20)])
def test_hum_is_found_at_its_frequency_with_its_share(hz, size):
    channels = inspect(session(add_tone(hz, size))).quality.channels
    assert [each.hum_hz for each in channels] == [None, round(hz), None, None]
    assert channels[1].hum_share == pytest.approx(size**2 / 2 / (size**2 / 2 + 16_700), rel=0.2)


def clip(signal):
    signal[:, 1] = signal[:, 1].clip(1848, 2248)


def test_the_clipped_share_is_that_of_the_normal_tails():
    assert inspect(session(clip)).quality.channels[1].clipped == pytest.approx(
        (0.0455 + 0.3173) / 3, rel=0.05
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda signal: signal[:, 1].fill(512), "ch2 (dead)"),
        (lambda signal: signal[:, 1].fill(0.1), "ch2 (dead)"),
        (lambda signal: signal[:, 1].fill(512) if signal.std() > 150 else None, "flat line on channel ch2"),
        (lambda signal: np.copyto(signal[:, 1], 7 - 2 * signal[:, 0]), "ch2 is a duplicate of ch1"),
        (clip, "Clipping on channel ch2"),
        (add_tone(60, 300), "--notch 60"),
    ],
)
def test_each_fault_gives_one_serious_warning(spoil, words):
    [warning] = serious_warnings(session(spoil))
    assert words in warning


def test_a_copied_recording_is_a_serious_warning():
    [warning] = serious_warnings(from_arrays([counts(), counts(seed=1), counts()], list("aba"), 1000))
    assert "array 3 holds the same samples as array 1" in warning


@pytest.mark.parametrize("frames", [1, 2, 9, 300])
@pytest.mark.parametrize("rate_hz", [None, 1, 1000])
@pytest.mark.parametrize("size", [0, 50])
def test_short_silent_or_slow_data_can_be_inspected(frames, rate_hz, size):
    signal = counts(frames, size=size)
    assert inspect(from_arrays([signal, signal[:1]], ["rest", "a"], rate_hz)).samples == frames + 1
