"""A replay passes a device that is right, and names the place where another goes wrong."""

from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.hil.replay.run import replay
from support.link import WRONG_WEIGHT, flip_bit, shared_model, short_dataset, wired_replay
from support.models import relabelled, small_dataset, small_model
from support.motion import posed
from support.needs import data

WRONG_COEFFICIENT = flip_bit(r"model_sections\[.*?(-?\d+)\}")
WRONG_SCALING = flip_bit(r"model_scaling\[.*?\{(-?\d+)")


def wrong_label(sources):
    return sources | {
        "model.c": sources["model.c"].replace("out->speed = 0;", "out->speed = 0; out->label = 5;")
    }


@pytest.mark.parametrize(
    ("recordings", "options", "learnt", "unseen"),
    [
        (("3dc", "Participant1", "train"), {"rate": 1000}, "repetition=0", "repetition=1"),
        (("myo-sessions", "12345-1", "7.txt"), {"rate": 200}, "repetition=1,2", "repetition=3"),
        (("intensity", "S1"), {"rate": 1000, "where": "repetition=1"}, "effort=Ramp", "effort=50P"),
    ],
    ids=["3dc", "myo-sessions", "intensity"],
)
def test_real_recordings_replay_exactly_on_both_cores(recordings, options, learnt, unseen):
    pytest.importorskip("unicorn")
    dataset = myoedge.load(data(*recordings), **options)
    model = myoedge.train(
        myoedge.select(dataset, learnt), {"features.names": ["hudgins"], "training.folds": 0}
    )
    test = short_dataset(myoedge.select(dataset, unseen), recordings=11, frames=1500)
    m0, m4 = (replay(model, test, board, timeout_s=60) for board in ("emu-m0", "emu-m4"))
    for result in m0, m4:
        assert (result.passed, result.mismatches, result.cost.unit) == (True, 0, "instructions")
        assert result.decisions == result.expected_decisions > 100
        assert result.accuracy == myoedge.evaluate(model, test).accuracy
        assert result.ram_bytes == result.state_bytes + result.stack_bytes
        assert set(result.estimated) == {"energy_uj", "energy"}
    assert m0.cost.p50 > 1.5 * m4.cost.p50


@pytest.mark.parametrize("board", ["emu-m0", "emu-m4"])
@pytest.mark.parametrize(("edit", "stage"), [(WRONG_WEIGHT, "classifier"), (WRONG_COEFFICIENT, "filter")])
def test_one_wrong_bit_fails_and_its_stage_is_named(board, edit, stage):
    pytest.importorskip("unicorn")
    result = replay(shared_model(), short_dataset(), board, edit=edit, timeout_s=60)
    assert (result.passed, result.error, result.first_mismatch.stage) == (False, None, stage)
    assert result.mismatches > 0
    assert f"stage {stage}" in result.failures[0]


@pytest.mark.parametrize(
    ("edit", "stage", "detail"),
    [
        (WRONG_SCALING, "features", f"feature {shared_model().front.feature_names[0]} is"),
        (WRONG_WEIGHT, "classifier", "the score of extend is"),
        (wrong_label, "control", "the label is 5 on the device"),
    ],
)
@pytest.mark.parametrize("feed", ["step", "push"])
def test_the_value_that_differs_is_named(edit, stage, detail, feed):
    mismatch = wired_replay(edit=edit, feed=feed).first_mismatch
    assert mismatch.stage == stage
    assert detail in mismatch.detail


def test_a_late_error_is_placed_in_its_file_window_and_sample():
    def spoil_one_sample(sources):
        """The filter's output for the second channel, wherever the first reads 4095."""
        call = "model_tell(state, MYOEDGE_STAGE_FILTER"
        spoil = "for (int i = 0; i < n; i++) if (lane == 1 && frames[3 * i] == 4095) x[i] += 3000;"
        return sources | {"model.c": sources["model.c"].replace(call, spoil + call)}

    dataset = short_dataset()
    first, second = dataset.recordings
    samples = second.samples.copy()
    samples[130, 0] = 4095
    dataset = replace(dataset, recordings=(first, replace(second, samples=samples, first_frame=1000)))
    result = wired_replay(dataset=dataset, edit=spoil_one_sample)
    found = result.first_mismatch
    # Windows of 50 frames every 25: frame 130 is in the fifth and the sixth.
    assert (result.mismatches, found.file, found.window, found.sample) == (2, "fist/1.csv", 5, 1149)
    assert found.detail.startswith("channel 2, filtered sample 1130 is")


def test_a_failed_self_test_fails_though_every_decision_is_right():
    result = wired_replay(
        edit=lambda sources: (
            sources | {"model.c": sources["model.c"].replace("return sum ==", "return sum !=")}
        )
    )
    assert (result.mismatches, result.failures) == (0, ("the device's self-test failed",))


@pytest.mark.parametrize(
    "changes",
    [
        {"control.vote": 3, "control.reject": 0.9, "control.proportional": True, "control.rest_gate": 2},
        {"window.length_ms": 120, "window.step_ms": 50, "features.channels": [3, 1]},
        {"motion.fusion": "learnt"},
    ],
)
def test_every_kind_of_decision_crosses_the_link(changes):
    dataset = posed(fist=40) if "motion.fusion" in changes else small_dataset()
    model, test = small_model(changes, dataset), short_dataset(dataset, recordings=6, frames=333)
    for feed in "step", "push":
        result = wired_replay(model, test, feed=feed, stages=True)
        assert result.passed, result.failures
        assert result.accuracy == myoedge.evaluate(model, test).accuracy
        assert ("motion" in result.stage_costs) == ("motion.fusion" in changes)


def test_unlabelled_recordings_are_checked_but_not_scored():
    dataset = relabelled(short_dataset(), lambda each: np.full(len(each.labels), -1))
    result = wired_replay(dataset=replace(dataset, classes=()))
    assert (result.passed, result.decisions, result.accuracy, result.notes) == (True, 22, None, ())


def test_classes_that_the_model_lacks_are_left_out_with_a_note():
    dataset = short_dataset()
    result = wired_replay(dataset=replace(dataset, classes=("wave", *dataset.classes[1:])))
    assert (result.passed, result.decisions, result.score.windows) == (True, 22, 11)
    assert result.notes == ("not scored, as the model has no such class: wave.",)


def test_a_recording_shorter_than_a_window_is_passed_over():
    dataset = short_dataset()
    stub = short_dataset(frames=49).recordings[0]
    result = wired_replay(dataset=replace(dataset, recordings=(stub, *dataset.recordings, stub)))
    assert (result.passed, result.decisions) == (True, 22)
