"""What the Pi makes of a failed sensor, for a model with a health stage and for one from before it."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.board.rig.file import Rig
from myoedge.data.load import load
from myoedge.health.watch import SensorWatch
from myoedge.modelfile import load_model
from support import needs
from support.faults import fault_shapes, spoilt
from support.models import small_model
from support.pi import SAFE_US, SERVOS, adc, hand_model, holding, live

AS_STORED = {"health.enabled": False}


def first_fault(model, source, counts):
    """The frame by which the Pi has found a fault, and its reason."""
    watch, size = SensorWatch(model, source, bool(source.kind.bits)), max(1, round(source.rate_hz / 40))
    for start in range(0, len(counts), size):
        piece = np.asarray(counts[start : start + size], np.int16)
        if fault := watch.feed(piece, piece, 0):
            return start + len(piece), fault.text
    return None


@functools.cache
def real(folder, rate_hz):
    dataset = load(needs.data(folder), rate_hz=rate_hz)
    return dataset, small_model(AS_STORED, dataset), adc("serial", dataset.channels, rate_hz, port="unused")


def test_a_stored_model_sees_every_shape_of_fault_within_200_ms():
    dataset, model, source = real("3dc/Participant2/train", 1000)
    counts, amplitude = (
        dataset.recordings[0].samples[:700],
        2 * max(each.samples.std() for each in dataset.recordings),
    )
    shapes = fault_shapes().shapes(200, 1000, source.rails, 0, 4 * amplitude, np.random.default_rng(0))
    found = {
        name: first_fault(model, source, spoilt(counts, 2, 500, shape)) for name, (_, shape) in shapes.items()
    }
    assert [name for name, each in found.items() if not (each and each[0] > 500 and "ch3 " in each[1])] == []


@pytest.mark.parametrize(
    ("folder", "rate_hz"), [("3dc/Participant2/train", 1000), ("myo-sessions/12345-1", 200)]
)
def test_real_contractions_are_never_a_fault(folder, rate_hz):
    dataset, model, source = real(folder, rate_hz)
    assert [first_fault(model, source, each.samples[:3000]) for each in dataset.recordings[::3]] == [
        None
    ] * len(dataset.recordings[::3])


def test_a_quiet_channel_that_sticks_with_a_little_noise_is_seen():
    model = replace(hand_model(), health=None, rest_rms=(2.0, 2.0, 2.0))
    counts = np.rint(np.random.default_rng(0).normal(2048, 2, (300, 3)))
    counts[200:, 1] += 900
    assert first_fault(model, adc(), counts) == (252, "ch2 is flat: an electrode is off.")


@functools.cache
def envelope_model(rate_hz, top):
    """One MyoWare, which rests near zero and clips at ``top``."""
    noise = np.random.default_rng(0).normal
    levels = [np.rint(noise(level, level / 12 + 1, (5 * rate_hz, 1))).clip(0, top) for level in (3, 500)]
    dataset = myoedge.from_arrays(
        [each.astype(np.int16) for each in levels], ["rest", "fist"], rate_hz=rate_hz
    )
    return small_model(AS_STORED | {"window.length_ms": 200, "window.step_ms": 100}, dataset)


@pytest.mark.parametrize(("rate_hz", "top"), [(500, 1023), (500, 700), (50, 1023)])
def test_an_envelope_may_rest_at_zero_and_clip_in_a_squeeze_but_not_freeze_between(rate_hz, top):
    model, source = envelope_model(rate_hz, top), adc("mcp3008", 1, rate_hz)
    rise = np.linspace(0, top, rate_hz // 5)
    squeeze = np.concatenate([np.zeros(rate_hz), rise, np.full(3 * rate_hz, top), rise[::-1]])
    assert first_fault(model, source, squeeze[:, None]) is None
    assert "stuck" in first_fault(model, source, np.full((rate_hz, 1), 60))[1]
    assert first_fault(model, source, np.full((11 * rate_hz, 1), top))[0] > 10 * rate_hz


def test_a_released_model_is_watched_and_keeps_its_decisions():
    model = load_model(needs.ROOT / "tests/stored/v1/forest.myo")
    counts = load(needs.ROOT / "tests/stored/v1/recording.csv").recordings[0].samples
    source = adc("mcp3208", model.channels, model.rate_hz)
    assert (model.health, first_fault(model, source, counts)) == (None, None)
    hum = 2048 + 900 * np.sin(2 * np.pi * 50 * np.arange(200) / model.rate_hz)
    assert "ch1 holds only mains hum" in first_fault(model, source, spoilt(counts, 0, 300, hum))[1]


@pytest.mark.parametrize("stored", [False, True])
def test_clipped_hum_sends_every_output_to_the_safe_pose(stored):
    fist, model = holding("fist"), replace(hand_model(), health=None) if stored else hand_model()
    hum = 2048 + np.clip(4000 * np.sin(2 * np.pi * 50 * np.arange(500) / 500), -700, 900)
    counts = spoilt(np.resize(fist.counts, (1000, 3)), 1, 500, hum)
    with live(model, Rig(adc(), servos=SERVOS), replace(fist, counts=counts)) as rig:
        rig.advance(0.95)
        assert rig.pulses_us != SAFE_US
        rig.until(lambda: rig.pulses_us == SAFE_US)
        assert rig.pool.now_ns() - rig.world.start_ns <= 1.2e9
        rig.advance(0.3)
    assert (
        rig.commands[-1].json_line()
        == b'{"label": "safe", "fault": "ch2 holds only mains hum: an electrode is off."}\n'
    )
