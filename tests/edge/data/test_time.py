"""Rates, gaps, resampling, cues and trimming."""

import numpy as np
import pytest

from myoedge.core.errors import InputError
from myoedge.data.arrays import from_arrays
from myoedge.data.load import load
from myoedge.data.repetitions import repetition_groups
from support.recordings import counts, labels_of, lines, noted, samples_of, write


def timed(path, times, signal=None, header="time_s,a,b,c,label"):
    signal = counts(len(times)) if signal is None else signal
    return write(path, lines(np.round(times, 6), signal, ["fist"] * len(times), header=header))


def tone(times, hz):
    return np.sin(2 * np.pi * hz * times)[:, None] * [1, 2, 3]


@pytest.mark.parametrize(("rate_hz", "digits"), [(985, 6), (2048, 6), (2000, 3), (300, 3), (1111.111, 6)])
def test_rounded_stamps_give_the_rate(tmp_path, rate_hz, digits):
    dataset = load(timed(tmp_path / "a.csv", np.round(np.arange(4000) / rate_hz, digits)))
    assert dataset.rate_hz == pytest.approx(rate_hz, rel=3e-5)
    assert len(dataset.recordings) == 1


@pytest.mark.parametrize("jump", [0.05, 30, -0.6])
def test_a_gap_or_a_restart_cuts_the_recording_but_not_the_repetition(tmp_path, jump):
    dataset = load(timed(tmp_path / "a.csv", np.arange(1000) / 1000 + jump * (np.arange(1000) >= 600)))
    assert [(each.first_frame, len(each.samples)) for each in dataset.recordings] == [(0, 600), (600, 400)]
    assert dataset.rate_hz == 1000
    assert noted(dataset, "1 gap")
    assert not np.concatenate(repetition_groups(dataset)).any()


def test_rows_that_arrive_late_and_catch_up_are_no_gap(tmp_path):
    times = np.arange(1000) / 1000
    times[500:540] = times[540]
    assert len(load(timed(tmp_path / "a.csv", times)).recordings) == 1


def test_held_values_are_reported(tmp_path):
    dataset = load(timed(tmp_path / "a.csv", np.arange(1000) / 1000, np.repeat(counts(200), 5, axis=0)))
    assert noted(dataset, "held", "199 rows a second")


def test_a_time_unit_in_doubt_asks_for_the_flag(tmp_path):
    path = timed(tmp_path / "a.csv", np.arange(400) * 100, header="time,a,b,c,label")
    with pytest.raises(InputError, match=r"data.time_unit"):
        load(path)
    assert [load(path, time_unit=unit).rate_hz for unit in ("ms", "us")] == [10, 10_000]


def test_the_rate_flag_overrules_the_file_and_says_so(tmp_path):
    dataset = load(timed(tmp_path / "a.csv", np.arange(400) / 1000), rate_hz=500)
    assert dataset.rate_hz == 500
    assert noted(dataset, "overrules the 1000 Hz")


def test_files_at_two_rates_need_resampling(tmp_path):
    for rate_hz in (1000, 2000):
        timed(tmp_path / f"{rate_hz}.csv", np.arange(rate_hz) / rate_hz)
    with pytest.raises(InputError, match=r"data.resample_hz 1000"):
        load(tmp_path)
    assert [len(each.samples) for each in load(tmp_path, resample_hz=500).recordings] == [500, 500]


def test_resampling_keeps_the_band_the_offset_and_the_labels_and_does_not_alias():
    times = np.arange(4000) / 2000
    dataset = from_arrays(
        5 + tone(times, 40) + tone(times, 700), np.repeat(["a", "b"], 2000), 2000, resample_hz=500
    )
    np.testing.assert_allclose(samples_of(dataset)[20:-20], 5 + tone(times[::4], 40)[20:-20], atol=0.01)
    assert (dataset.rate_hz, labels_of(dataset)) == (500, ["a"] * 500 + ["b"] * 500)


def test_resampled_counts_are_still_counts():
    assert samples_of(from_arrays(counts(), 0, 1000, resample_hz=985)).dtype == np.int16


def test_uneven_samples_are_reported_and_resampled_by_their_times(tmp_path):
    times = np.cumsum(np.random.default_rng(0).uniform(1e-4, 7e-4, 4000))
    path = timed(tmp_path / "a.csv", times - times[0], tone(times - times[0], 30))
    assert noted(load(path), "uneven")
    even = samples_of(load(path, resample_hz=1000))
    np.testing.assert_allclose(even[20:-20], tone(np.arange(len(even)) / 1000, 30)[20:-20], atol=0.02)


def test_trimming_unlabels_the_ends_of_each_contraction():
    dataset = from_arrays(counts(20), ["a"] * 10 + ["b"] * 10, 100, trim_ms=30, trim_end_ms=10)
    assert "".join(name or "." for name in labels_of(dataset)) == "...aaaaaa....bbbbbb."


def test_a_schedule_gives_labels_and_repetitions(tmp_path):
    cues = {"labels": ["a", "b"], "start_s": 1, "hold_s": 2, "rest_s": 1, "cycle_s": 7, "rest_label": "r"}
    dataset = load(write(tmp_path / "a.csv", lines(counts(150))), rate_hz=10, cues=cues)
    assert "".join(name or "." for name in labels_of(dataset)[::10]) == ".aarbbr.aarbbr."
    assert dataset.recordings[0].repetitions[[10, 80]].tolist() == [1, 2]


@pytest.mark.parametrize(
    "events",
    [
        ["onset\tduration\ttrial_type", "1\t2\ta", "5.0\t1\tb"],
        ["Cues", "Label;Start (ms);End (ms)", "b;5000;6000,0", "a;1000;3000"],
        ["time,event", "1,a", "3,", "5,b", "6,"],
        ["file,onset,duration,label", "one.csv,1,2,a", "one,5,1,b", "two.csv,0,9,c"],
    ],
)
def test_an_events_file_gives_labels_by_flag_or_by_its_name(tmp_path, events):
    write(tmp_path / "set" / "one.csv", lines(counts(80)))
    by_flag = load(tmp_path / "set", rate_hz=10, events=write(tmp_path / "cues.txt", events, "utf-16"))
    write(tmp_path / "set" / "one_events.tsv", events)
    for dataset in (by_flag, load(tmp_path / "set", rate_hz=10)):
        assert "".join(name or "." for name in labels_of(dataset)[::10]) == ".aa..b.."


@pytest.mark.parametrize(
    ("events", "message"),
    [
        (["1,2,a"], "not a list of events"),
        (["onset,duration,label", "x,1,a"], "line 2"),
        (["start,end,label", "3,1,a"], "ends before"),
    ],
)
def test_a_bad_events_file_is_refused(tmp_path, events, message):
    with pytest.raises(InputError, match=message):
        load(
            write(tmp_path / "a.csv", lines(counts())), rate_hz=100, events=write(tmp_path / "e.csv", events)
        )


def test_the_activity_detector_keeps_the_burst_and_leaves_rest_and_steady_contractions():
    burst = counts(4000, size=5) + 500
    burst[1000:3200] += counts(2200, seed=1)
    dataset = from_arrays([burst, burst, counts(4000)], ["fist", "rest", "open"], 1000, active=True)
    kept = [np.flatnonzero(each.labels >= 0)[[0, -1]] for each in dataset.recordings]
    np.testing.assert_allclose(kept, [[1000, 3200], [0, 4000], [0, 4000]], atol=30)
