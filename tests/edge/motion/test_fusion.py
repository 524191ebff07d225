"""Fusion from end to end: files, recipe, commands and an emulated board."""

import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest

from myoedge.core.formats import NO_ANGLE
from myoedge.modelfile import load_model
from support import needs
from support.models import small_dataset, small_model
from support.motion import posed
from support.native import assert_c_equals_reference

RULES = [{"gesture": "flex", "above_deg": 30}, {"gesture": "extend", "below_deg": -30}]
RECIPE = """
[motion]
fusion = "or"

[[motion.rules]]
gesture = "flex"
angle = "between"
above_deg = 30

[[motion.rules]]
gesture = "extend"
angle = "between"
below_deg = -30
"""


def weak_wrist():
    """Flexion and extension move the hand, but their EMG is no more than rest's."""
    others = small_dataset(seed=1).recordings + small_dataset(seed=2).recordings
    quiet = (each.samples for each in others if each.name.startswith("rest"))
    recordings = [
        replace(each, samples=next(quiet)) if each.name.startswith(("flex", "extend")) else each
        for each in small_dataset().recordings
    ]
    return posed(replace(small_dataset(), recordings=tuple(recordings)), sensors=2, flex=50, extend=-50)


def write_files(dataset, folder):
    headings = [f"{kind}{sensor}_{axis}" for sensor in "12" for kind in ("accel", "gyro") for axis in "xyz"]
    for recording in dataset.recordings:
        imu = dict(
            zip(
                recording.motion.at,
                recording.motion.samples / np.tile(np.repeat([8192, 65.5], 3), 2),
                strict=True,
            )
        )
        (folder / recording.name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / recording.name).open("w", newline="") as stream:
            rows = ([*frame, *imu.get(index, [""] * 12)] for index, frame in enumerate(recording.samples))
            csv.writer(stream).writerows([[*dataset.channel_names, *headings], *rows])


def test_the_or_rule_finds_gestures_that_weak_muscles_do_not_show(cli, tmp_path):
    pytest.importorskip("unicorn")
    data, recipe = tmp_path / "data", tmp_path / "recipe.toml"
    write_files(weak_wrist(), data)
    recipe.write_text(RECIPE)
    found = {}
    for fusion in ("off", "or"):
        model = tmp_path / f"{fusion}.myo"
        trained = cli("train", data, "--rate", 500, "--recipe", recipe, "--fusion", fusion, "-o", model)
        assert trained.code == 0, trained.err
        result = cli("evaluate", model, data, "--json").json
        confusion = np.array(result["confusion"])
        found[fusion] = dict(
            zip(result["classes"], confusion.diagonal() / confusion.sum(axis=1), strict=True)
        )
    assert found["off"]["flex"] + found["off"]["extend"] < 1.9
    assert found["or"] == found["off"] | {"flex": 1.0, "extend": 1.0}
    board = cli("hil", model, data, "--board", "emu-m0", "--json").json
    assert (board["passed"], board["mismatches"]) == (True, 0)
    assert board["accuracy"] == pytest.approx(result["accuracy"])
    assert load_model(model).front.motion.angle_names == ("hand", "elbow", "between")


def raised_fist(dataset):
    """The EMG of a fist, while the hand is up."""
    by_name = {each.name: each for each in dataset.recordings}
    return by_name["fist/1.csv"].samples, by_name["flex/1.csv"].motion


@pytest.mark.parametrize(("conflict", "winner"), [("angle", "flex"), ("emg", "fist")])
def test_a_conflict_goes_as_the_recipe_says(conflict, winner):
    dataset = posed(flex=50)
    model = small_model({"motion.fusion": "or", "motion.rules": RULES, "motion.conflict": conflict}, dataset)
    assert model.classes[model.decide(*raised_fist(dataset)).labels[-1]] == winner
    assert_c_equals_reference(model, *raised_fist(dataset))


def test_emg_control_carries_on_within_200_ms_of_the_imu_stopping():
    dataset = posed(flex=50)
    model = small_model({"motion.fusion": "or", "motion.rules": RULES}, dataset)
    counts, motion = raised_fist(dataset)
    kept = (motion.at < 100) | (motion.at >= 400)
    motion = replace(motion, samples=motion.samples[kept], at=motion.at[kept])
    decided, alone = model.decide(counts, motion), small_model({}, dataset).decide(counts)
    silent = (decided.ends >= 95 + 100) & (decided.ends <= 400)  # 200 ms are 100 frames.
    np.testing.assert_array_equal(decided.labels[silent], alone.labels[silent])
    assert (decided.angles[silent] == NO_ANGLE).all()
    heard = (decided.ends <= 100) | (decided.ends > 400)
    assert {model.classes[label] for label in decided.labels[heard]} == {"flex"}
    assert_c_equals_reference(model, counts, motion)


def test_a_rule_keeps_its_gesture_when_another_class_is_left_out():
    dataset = posed(flex=50)
    fewer = replace(dataset, recordings=tuple(each for each in dataset.recordings if each.labels[0] != 0))
    model = small_model({"motion.fusion": "or", "motion.rules": RULES}, fewer)
    assert model.classes[model.decide(*raised_fist(dataset)).labels[-1]] == "flex"


def test_learnt_fusion_beats_emg_alone_on_held_out_signs(cli, tmp_path):
    pytest.importorskip("unicorn")
    for index, path in enumerate(sorted(needs.data("myo-imu").glob("*/*.json"))):
        folder = tmp_path / ("train" if index % 3 else "test") / path.parent.name
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder)
    accuracy = {}
    for fusion in ("off", "learnt"):
        model = tmp_path / f"{fusion}.myo"
        assert cli("train", tmp_path / "train", "--fusion", fusion, "-o", model).code == 0
        accuracy[fusion] = cli("evaluate", model, tmp_path / "test", "--json").json["accuracy"]
    assert accuracy["learnt"] > accuracy["off"] + 0.05
    board = cli("hil", model, tmp_path / "test", "--board", "emu-m0", "--json").json
    assert (board["passed"], board["mismatches"]) == (True, 0)
    assert board["accuracy"] == pytest.approx(accuracy["learnt"])
