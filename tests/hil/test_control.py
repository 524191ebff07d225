"""The measures of control, from the commands that print, gate and rank by them."""

import pytest

import myoedge
from myoedge.core.errors import InputError
from myoedge.hil.checks.gate import Limits
from myoedge.hil.report.files import write_outputs
from myoedge.study.recipe import read_study
from support import needs
from support.models import small_dataset, small_model
from support.streams import stream_model, streams, write_streams

STUDY = """
metric = "{metric}"
base = {{ features.names = ["hudgins"] }}
protocol = {{ kind = "k-fold", folds = 2 }}
[[comparison]]
name = "Steadiness"
vary = {{ "control.steadiness" = [6, 0] }}
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("streams")
    return myoedge.save_model(stream_model(), folder / "hand.myo"), write_streams(
        streams()[1], folder / "test"
    )


def test_train_cross_validates_control_where_there_are_transitions(cli, tmp_path):
    data, model = write_streams(streams()[0], tmp_path / "data"), tmp_path / "m.myo"
    assert "Wrong ends" in cli("train", data, "--features", "hudgins", "-o", model).out
    found = myoedge.load_model(model).report.control
    assert found.contractions == 15
    assert 150 < found.onset_ms < 600
    assert small_model({"training.folds": 2}).report.control is None


def test_evaluate_tries_saves_and_draws_other_settings(cli, files, tmp_path):
    saved, page = tmp_path / "slow.myo", tmp_path / "page.html"
    usual = cli("evaluate", *files, "--json").json["control"]
    tried = cli("evaluate", *files, "--steadiness", 6, "-o", saved, "--report", page, "--json").json[
        "control"
    ]
    assert tried["onset_ms"] > usual["onset_ms"]
    assert tried["switch_ms"] > usual["switch_ms"]
    assert cli("evaluate", saved, files[1], "--json").json["control"] == tried
    assert "6 (this model)" in page.read_text("utf-8")
    assert cli("evaluate", *files, "--report", files[0]).code == 2


def test_a_replay_is_gated_on_the_devices_own_actions(tmp_path):
    needs.tool("gcc")
    model, tested = stream_model(), streams()[1]
    expected = myoedge.evaluate(model, tested).control
    limits = Limits(min_held=0.9, max_onset_ms=expected.onset_ms - 1, max_switch_ms=900)
    result = myoedge.replay(model, tested, "host", limits=limits)
    assert (result.control.stray, result.control.release_ms) == (expected.stray, expected.release_ms)
    assert [check.name for check in result.checks if not check.passed] == ["onset", "switch"]


def test_the_replay_report_owns_up_to_an_excerpt_and_names_a_wrong_gesture(tmp_path):
    needs.tool("gcc")
    model, tested = stream_model(), myoedge.simulate(3, 6, 250, repetitions=2, seconds=1)
    swapped = myoedge.Dataset(
        tested.recordings, ("fist", "extend", *tested.classes[2:]), tested.channel_names, 250
    )
    write_outputs(model, [myoedge.replay(model, swapped, "host")], report=tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "only part of the timeline" in page
    assert "&#39;fist&#39; is right in only 0 %" in page


@pytest.mark.parametrize(("metric", "best"), [("onset_ms", "0"), ("stray", "6")])
def test_a_study_ranks_by_a_measure(metric, best, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY.format(metric=metric))
    study = read_study(tmp_path / "study.toml")
    (comparison,) = myoedge.run_study(study, streams()[0], tmp_path / "cache", jobs=1).comparisons
    first, second = comparison.scored
    assert list(first.levels.values()) == [best]
    assert first.metrics[metric].mean < second.metrics[metric].mean
    with pytest.raises(InputError, match="holds alone"):
        myoedge.run_study(study, small_dataset(), tmp_path / "cache", jobs=1)


def test_fit_ranks_by_a_measure():
    recipe = {"features.names": ["hudgins"], "classifier.name": "lda", "training.folds": 0}
    found = myoedge.fit_to_board(streams()[0], "emu-m4", recipe, rank_by="onset")
    onsets = [each.control.onset_ms for each in found.fitting]
    assert len(onsets) > 1
    assert onsets == sorted(onsets)


def test_the_action_adds_few_instructions_on_a_cortex_m4():
    model, tested = stream_model(), streams()[1]
    on, off = (myoedge.replay(myoedge.adjust(model, steadiness=each), tested, "emu-m4") for each in (1, 0))
    assert on.passed
    assert 0 < on.cost.max - off.cost.max < 1500
