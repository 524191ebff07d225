import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myoedge
from myoedge.health.mismatch import ClampCheck
from support.models import small_dataset, small_model
from support.native import assert_c_equals_reference


def changed(change):
    data = small_dataset()
    recordings = (replace(each, samples=change(each.samples).astype(np.int16)) for each in data.recordings)
    return replace(data, recordings=tuple(recordings))


def weak(offset=0, gain=1):
    """A signal that fills a sixteenth of a 12-bit ADC."""
    return changed(lambda counts: (counts - 2048) // 8 * gain + 2048 + offset)


@functools.cache
def model():
    return small_model(dataset=weak())


def as_released():
    front = model().front
    return replace(model(), front=replace(front, filter=replace(front.filter, recentre=0)))


@pytest.mark.parametrize("offset", [-1900, -600, 150, 250, 600, 1900, 30_000])
def test_a_new_model_rides_out_any_offset(offset):
    counts = np.concatenate([each.samples for each in weak().recordings])
    assert (model().decide(counts + offset).labels == model().decide(counts).labels).mean() > 0.98
    assert myoedge.evaluate(model(), weak(offset)).notes == ()


def test_it_is_right_again_half_a_second_after_the_offset_jumps():
    counts = np.concatenate([each.samples for each in weak().recordings[:3]])
    moved = model().decide(counts + 600 * (np.arange(len(counts)) >= 410)[:, None])
    later = moved.ends >= 410 + 250
    assert (moved.labels == model().decide(counts).labels)[later].mean() > 0.95


def test_a_signal_like_the_training_one_is_filtered_as_it_was():
    counts = np.concatenate([each.samples for each in weak().recordings])
    assert np.array_equal(model().decide(counts).filtered, as_released().decide(counts).filtered)


def test_clamping_is_reported_with_its_cause(cli, tmp_path):
    assert "lies +600 counts from its level" in myoedge.evaluate(as_released(), weak(600)).notes[0]
    myoedge.save_model(model(), tmp_path / "m.myo")
    np.savetxt(tmp_path / "loud.csv", weak(gain=30).recordings[0].samples, "%d", ",")
    done = cli("predict", tmp_path / "m.myo", tmp_path / "loud.csv", "-o", tmp_path / "out.csv")
    assert done.code == 0 and "clamped, as it is far stronger than in training" in done.err


@settings(max_examples=10)
@given(st.lists(st.integers(-34_000, 30_000) | st.integers(-400, 400), min_size=12, max_size=12))
def test_the_c_follows_the_offset_as_the_reference_does(offsets):
    counts = weak().recordings[0].samples[:480] + np.repeat(np.reshape(offsets, (4, 3)), 120, axis=0)
    assert_c_equals_reference(model(), counts.clip(-32768, 32767))


def test_a_live_run_reports_clamping_once():
    check, loud = ClampCheck(model().front), weak(gain=30).recordings[0].samples
    assert [len(check.warnings(loud)) for _ in range(6)] == [0, 1, 0, 0, 0, 0]
