"""Selections, repetition groups and arrays in memory."""

import numpy as np
import pytest

from myoedge.core.errors import InputError
from myoedge.data.arrays import from_arrays
from myoedge.data.recording import Motion
from myoedge.data.repetitions import repetition_groups
from myoedge.data.select import select
from support.recordings import counts, labels_of, noted, samples_of

TURNS = ["rest", "fist", "rest", "open"] * 3
SIGNAL = counts(120)


def one_file(**more):
    return from_arrays(SIGNAL, np.repeat(TURNS, 10), 100, **more)


def test_repetitions_are_counted_where_none_are_stated():
    assert repetition_groups(one_file())[0].tolist() == [0] * 40 + [1] * 40 + [2] * 40
    np.testing.assert_array_equal(samples_of(select(one_file(), "repetition=2")), SIGNAL[40:80])


@pytest.mark.parametrize("stated", [None, [1, 2, 3, 1, 2, 3], [1, 2, 3, 4, 5, 6], [1] * 6])
def test_each_group_holds_every_class(stated):
    dataset = from_arrays([SIGNAL] * 6, list("aaabbb"), repetitions=stated)
    assert [set(each) for each in repetition_groups(dataset)] == [{0}, {1}, {2}] * 2


def test_labels_that_are_left_out_stay_as_unlabelled_signal():
    dataset = select(one_file(), "label!=REST")
    assert dataset.classes == ("fist", "open")
    assert labels_of(dataset) == np.repeat([name.replace("rest", "") for name in TURNS], 10).tolist()


def test_a_selection_cuts_the_imu_with_the_signal():
    motion = Motion(counts(30, 6), np.arange(0, 120, 4), 25.0, 2048.0, 16.0)
    dataset = one_file(repetitions=np.arange(120) // 40 + 1, motion=motion, where={"repetition": [1, 3, 7]})
    last = dataset.recordings[1]
    assert (last.first_frame, last.motion.at.tolist()) == (80, list(range(0, 40, 4)))
    np.testing.assert_array_equal(last.motion.samples, motion.samples[20:])
    assert noted(dataset, "no repetition is 7")


def test_a_range_selects_each_number_in_it():
    assert from_arrays([SIGNAL] * 4, [1, 2, 10, 11], where="label=2-10").classes == ("2", "10")


def test_arrays_may_be_lists_trials_or_one_channel():
    assert from_arrays(SIGNAL.tolist(), "fist").channels == 3
    assert from_arrays(SIGNAL[:, 0], [None] * 60 + [1.0] * 60).classes == ("1",)
    assert len(from_arrays(SIGNAL.reshape(4, 30, 3), np.array([0, 1, 0, 1])).recordings) == 4


@pytest.mark.parametrize(
    ("samples", "labels", "message"),
    [
        (SIGNAL.T, 0, "frames, channels"),
        (SIGNAL, [0, 1], "120 frames, but 2 labels"),
        ([SIGNAL, SIGNAL], [0], "2 arrays"),
        ([SIGNAL, SIGNAL[:, :2]], [0, 1], "2 channels"),
        (np.full((9, 2), np.nan), 0, "NaN"),
        ([["a", "b"]], 0, "not an array of numbers"),
        (counts(300), np.arange(300), "limit is 256"),
    ],
)
def test_bad_arrays_are_refused(samples, labels, message):
    with pytest.raises(InputError, match=message):
        from_arrays(samples, labels, 1000)
