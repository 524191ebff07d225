"""What users stored with a release opens in every later one. The files in stored/ are never rewritten.

They come from `myoedge record --simulate`, and each table of decisions from `myoedge predict`. The subfolders of
v2 were written by commit 097a414: uno/ has that recording in ten bits with faults added, and envelope/ is synthetic.
"""

import csv
import re
import shutil
import zipfile
from pathlib import Path

import pytest

import myoedge
from myoedge.adaptation.teachable import with_parameters
from myoedge.board.rig.file import read_rig
from myoedge.classifiers.table import STORED
from support.native import assert_c_equals_reference

FIRST = Path(__file__).with_name("stored") / "v1"
SECOND = FIRST.with_name("v2")
MODELS = sorted(
    Path(str(path).replace(".decisions.csv", ".myo")) for path in FIRST.parent.rglob("*.decisions.csv")
)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_model_decides_as_it_did_in_python_and_in_c(path, cli, tmp_path):
    recording = path.with_name("recording.csv")
    assert cli("predict", path, recording, "-o", tmp_path / "now.csv").code == 0
    then = rows(path.with_suffix(".decisions.csv"))
    assert len(then) > 100
    assert [{key: row[key] for key in then[0]} for row in rows(tmp_path / "now.csv")] == then
    model = myoedge.load_model(path)
    (take,) = model.load(recording).recordings
    assert_c_equals_reference(model, model.counts(take), model.front.motion_of(take))


def test_every_stored_form_of_classifier_has_a_file():
    bodies = "".join(zipfile.Path(path, "model.json").read_text() for path in MODELS)
    assert set(STORED) <= set(re.findall(r'"\$kind": "([^"]+)"', bodies))


def test_a_stored_recording_opens_whole():
    dataset = myoedge.load(FIRST / "recording.csv")
    (take,) = dataset.recordings
    assert (dataset.rate_hz, dataset.classes, dataset.simulated) == (400, ("fist", "open", "rest"), True)
    assert (take.samples.shape, take.samples[0].tolist()) == ((2160, 3), [2025, 2040, 2032])
    assert take.motion.samples[0].tolist() == [4, -4, 8213, 26, -50, 14, 43, 31, 8169, 24, -50, 13]


def test_a_stored_recipe_means_what_it_did():
    assert myoedge.read_recipe(FIRST / "control.toml") == myoedge.load_model(FIRST / "control.myo").recipe


def test_a_stored_rig_opens_whole():
    rig = read_rig(FIRST / "rig.toml")
    assert (rig.adc.chip, len(rig.adc.inputs), rig.adc.rate_hz) == ("mcp3208", 3, 400)
    assert (tuple(rig.imu.addresses), tuple(rig.servos.poses["fist"])) == ((0x68, 0x69), (120, 160))
    assert rig.safety.pose == "open"


def test_the_second_versions_models_keep_their_fingerprints_and_a_taught_one_its_parameters():
    then = {row["model"]: row["fingerprint"] for row in rows(SECOND / "fingerprints.csv")}
    assert {path.stem: f"{myoedge.load_model(path).fingerprint:08x}" for path in SECOND.glob("*.myo")} == then
    taught = myoedge.load_model(SECOND / "taught.myo")
    assert taught.recipe == myoedge.read_recipe(SECOND / "taught.toml")
    # A device derives its weights from the parameters, so that arithmetic is part of the format too.
    assert with_parameters(taught, taught.learner.parameters).fingerprint == taught.fingerprint


def test_a_stored_rig_moves_its_servos_as_it_did(cli, tmp_path):
    files = SECOND / "default.myo", SECOND / "recording.csv"
    assert cli("predict", *files, "--rig", SECOND / "rig.toml", "-o", tmp_path / "now.csv").code == 0
    then = rows(SECOND / "rig.angles.csv")
    assert len({row["servo_1"] for row in then}) > 10
    assert [{key: row[key] for key in then[0]} for row in rows(tmp_path / "now.csv")] == then


def test_a_pis_stored_lessons_give_the_model_that_they_did(cli, tmp_path):
    folder, taught = SECOND / "uno", tmp_path / "taught.myo"
    lessons = shutil.copy(folder / "teachable.myo.lessons", tmp_path)
    assert cli("run", folder / "teachable.myo", "--lessons", lessons, "--save-taught", taught).code == 0
    now, then, trained = (
        myoedge.load_model(path).fingerprint
        for path in (taught, folder / "taught-on-a-pi.myo", folder / "teachable.myo")
    )
    assert now == then != trained
