"""Costs, stages, deadlines and onsets."""

import time
from dataclasses import replace

import numpy as np
import pytest

from myoedge.board.catalogue.load import find_board
from myoedge.hil.replay.figures import missed_deadlines
from myoedge.hil.replay.run import replay
from myoedge.hil.results.meter import Cost, Meter
from myoedge.hil.results.onset import from_cues, onset_frames, summarise_onsets
from support.link import shared_model, short_dataset, wired_replay
from support.models import small_dataset

REST, FIST, OPEN = range(3)


def emulated(board="emu-m4", dataset=None, **options):
    pytest.importorskip("unicorn")
    return replay(shared_model(), dataset or short_dataset(), board, timeout_s=60, **options)


def test_measuring_is_not_charged_to_the_model():
    """This device's counter moves only when it is read."""
    result = wired_replay(stages=True, feed="push")
    assert {cost.max for cost in (result.cost, *result.stage_costs.values())} == {0}


def test_the_stages_add_up_to_the_cost_and_added_work_lands_in_its_own():
    def slower(sources):
        line = "out->speed = 0;"
        return sources | {
            "model.c": sources["model.c"].replace(line, line + '__asm__ volatile("nop\\n");' * 200)
        }

    before, after = emulated(stages=True), emulated(stages=True, edit=slower)
    assert sum(cost.p50 for cost in before.stage_costs.values()) == pytest.approx(before.cost.p50, rel=0.04)
    assert after.cost.p50 - before.cost.p50 == pytest.approx(200, abs=4)
    growth = {name: after.stage_costs[name].p50 - cost.p50 for name, cost in before.stage_costs.items()}
    assert growth == pytest.approx({"filter": 0, "features": 0, "classifier": 0, "control": 200}, abs=4)


def test_the_delay_is_half_a_window_half_a_step_and_the_compute_time():
    result = emulated(replace(find_board("emu-m4"), clock_hz=1_000_000, cycles_per_instruction=2))
    assert result.compute_ms == pytest.approx(result.cost.p99 / 500)
    assert result.delay_ms == pytest.approx(100 / 2 + 50 / 2 + result.cost.p99 / 500)
    assert result.link.link_ms is None  # An emulator's round trip is no link's time.


def test_percentiles_are_costs_that_some_decision_had():
    assert Meter("cycles", 1, 1).summarise(np.arange(200, 0, -1.0)) == Cost("cycles", 100, 198, 200)


def test_a_paced_replay_lasts_as_long_as_its_recording_and_a_slow_board_misses_deadlines():
    dataset, moments = short_dataset(recordings=1), []
    quick = emulated(dataset=dataset, realtime=True, progress=lambda *_: moments.append(time.monotonic()))
    assert (quick.passed, quick.deadlines.steps, quick.deadlines.missed) == (True, 12, 0)
    began = time.monotonic()
    slow = emulated(replace(find_board("emu-m4"), clock_hz=10_000), dataset, realtime=True)
    assert time.monotonic() - began >= 0.6
    assert len(moments) == 12  # Each step travels alone.
    assert (slow.mismatches, slow.failures) == (0, ("12 of 12 steps missed their deadline",))


def test_a_slow_link_is_noted_but_misses_no_deadline(monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    result = wired_replay(plan=lambda n: "request lose" if n % 2 else None, realtime=True)
    assert (result.passed, result.deadlines.missed, result.compute_ms) == (True, 0, 0)
    assert result.deadlines.late_replies == result.deadlines.steps == 24
    assert result.link.link_ms > 250
    assert "slower than real time" in result.notes[0]


def test_an_overrun_makes_the_steps_behind_it_late_until_the_time_is_made_up():
    assert missed_deadlines([50, 50], 50) == 0
    assert missed_deadlines([10, 75, 40, 40, 40, 10], 50) == 3


@pytest.mark.parametrize(
    ("decided", "frames"),
    [
        ("0001111111", [5]),
        ("0001101110", [35]),
        ("1111111111", [5]),
        ("0001101101", [None]),
        ("0002222222", [None]),
    ],
)
def test_an_onset_ends_at_the_first_of_three_right_decisions(decided, frames):
    truth = np.repeat([REST, FIST], [35, 65])
    assert onset_frames(truth, np.arange(10, 101, 10), np.array(list(decided), int), REST) == frames


def test_rest_brief_gestures_and_those_before_the_first_decision_have_no_onset():
    truth = np.repeat([REST, FIST, REST, OPEN, -1], [5, 40, 40, 20, 45])
    ends = np.arange(10, 151, 10)
    assert onset_frames(truth, ends, truth[ends - 1], REST) == []
    assert summarise_onsets([], 1000, 0) is None


def test_onsets_are_times_that_include_compute():
    onsets = summarise_onsets([20, None, 40, 30], 200, 1.5)
    assert (onsets.gestures, onsets.missed, onsets.p50_ms, onsets.max_ms) == (4, 1, 151.5, 201.5)


def test_trimming_is_undone_up_to_the_start_of_the_recording():
    assert from_cues(np.array([-1, 0, -1, -1, -1, 1, 1]), 2).tolist() == [0, 0, -1, 1, 1, 1, 1]


def test_an_onset_is_timed_from_the_cue_though_its_start_was_trimmed():
    dataset = small_dataset()
    rest, fist = (
        next(each for each in dataset.recordings if each.name == f"{name}/1.csv") for name in ("rest", "fist")
    )
    labels = np.concatenate([rest.labels, fist.labels])
    whole = replace(rest, samples=np.concatenate([rest.samples, fist.samples]), labels=labels)
    trimmed = replace(whole, labels=np.where(np.arange(1000) % 500 < 200, -1, labels).astype(np.int16))
    expected = wired_replay(dataset=replace(dataset, recordings=(whole,))).onsets
    assert (expected.gestures, expected.missed) == (1, 0)
    assert 50 <= expected.p50_ms < 400
    assert wired_replay(dataset=replace(dataset, recordings=(trimmed,), trim_ms=400)).onsets == expected
