"""A device learns what the reference learns, and a replay knows what it then holds."""

import random

import numpy as np
import pytest

import myoedge
from myoedge.board.link.errors import LinkError
from myoedge.hil.boards.taught import TAUGHT
from myoedge.hil.replay.costs import excerpt
from support import needs
from support.link import SMALL, FaultyWire, Firmware, rig_on, short_dataset
from support.models import small_model, turned
from support.teaching import TEACHABLE, hold, teachable_model, wearer


@pytest.fixture(scope="module")
def lesson():
    return myoedge.select(turned(wearer(), 1), "repetition=1")


def device(model, edit=dict, plan=lambda n: None):
    return rig_on(FaultyWire(Firmware(model, SMALL, edit), plan))


def test_a_taught_device_passes_its_self_test_and_a_replay_with_either_model(lesson):
    model, data = teachable_model(), short_dataset(lesson)
    board = device(model)
    result = myoedge.teach(model, lesson, board)
    assert (result.passed, result.mismatches, result.decisions > 200) == (True, 0, True)
    assert result.model.fingerprint == myoedge.teach(model, lesson).model.fingerprint
    for given in (model, result.model):
        replayed = myoedge.replay(given, data, board)
        assert (replayed.passed, replayed.self_test, replayed.fingerprint) == (
            True,
            True,
            result.model.fingerprint,
        )
        assert (TAUGHT in replayed.notes) == (given is model)
    assert "other parameters" in myoedge.replay(result.model, data, device(model)).error
    assert "another model" in myoedge.replay(teachable_model(classifier__shrinkage=0.1), data, board).error


def test_a_second_lesson_starts_from_what_the_device_has(lesson):
    model = teachable_model()
    board, fist = device(model), myoedge.select(lesson, "label=fist")
    first = myoedge.teach(model, lesson, board).model
    assert myoedge.teach(model, fist, board).model.fingerprint == myoedge.teach(first, fist).model.fingerprint


def test_a_device_that_learns_wrongly_fails(lesson):
    def coarser(sources):
        return sources | {"myoedge_lesson.h": sources["myoedge_lesson.h"].replace("old + 2", "old")}

    result = myoedge.teach(teachable_model(), lesson, device(teachable_model(), coarser))
    assert (result.passed, result.parameter_mismatches > 0, result.decision_mismatches > 0) == (
        False,
        True,
        True,
    )


def test_a_bad_wire_changes_no_lesson_and_a_reset_is_reported(lesson):
    model, pick = teachable_model(), random.Random(1)
    faults = [each for each in FaultyWire.FAULTS if each != "reset" and "stale" not in each]
    noisy = device(model, plan=lambda n: pick.choice(faults) if pick.random() < 0.1 else None)
    assert myoedge.teach(model, lesson, noisy).passed
    with pytest.raises(LinkError, match="reset"):
        myoedge.teach(model, lesson, device(model, plan=lambda n: "reset" if n == 100 else None))


def test_the_command_saves_only_a_lesson_that_was_learnt(cli, tmp_path):
    path = myoedge.save_model(teachable_model(), tmp_path / "hand.myo")
    for name in ("fist", "rest"):
        np.savetxt(tmp_path / f"{name}.csv", hold(name).samples, "%d", ",")
    refused = cli("teach", path, tmp_path / "rest.csv", "--gesture", "fist")
    assert (refused.code, "'fist' was too quiet" in refused.err) == (1, True)
    assert not (tmp_path / "hand-taught.myo").exists()
    done = cli("teach", path, tmp_path / "fist.csv", "--gesture", "fist", "--board", "emu-m0", "--json")
    assert (done.code, done.json["passed"], done.json["mismatches"], done.json["taught"]) == (
        0,
        True,
        0,
        ["fist"],
    )
    assert f"{myoedge.load_model(tmp_path / 'hand-taught.myo').fingerprint:08x}" == done.json["fingerprint"]
    plain = cli("teach", myoedge.save_model(small_model(dataset=wearer()), path), tmp_path / "fist.csv")
    assert (plain.code, "Train it again with --teachable" in plain.err) == (2, True)


def test_real_later_days_are_learnt_on_a_cortex_m0_within_its_budgets():
    data = myoedge.load([needs.data("thirty-days", "sub1", f"day{day}") for day in (1, 12)])
    recipe = TEACHABLE | {"window.length_ms": 250, "training.folds": 0}
    model = myoedge.train(myoedge.select(data, "day=1"), recipe)
    result = myoedge.teach(model, myoedge.select(data, ["day=12", "repetition=1"]), "emu-m0")
    assert (result.passed, result.mismatches, result.effect_ms <= 600) == (True, 0, True)
    later = myoedge.select(data, ["day=12", "repetition!=1"])
    assert myoedge.evaluate(result.model, later).accuracy > max(
        0.965, myoedge.evaluate(model, later).accuracy
    )
    replayed = myoedge.replay(model, excerpt(model, later), "emu-m0")
    assert replayed.image.flash_bytes < 32 * 1024  # With the learner, the link and the start-up code.
    assert replayed.ram_bytes < 8 * 1024
