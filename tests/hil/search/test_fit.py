"""``train --fit``: the search, and the limits that its model meets."""

from dataclasses import replace

import pytest

from myoedge.board.catalogue.load import board_files, find_board
from myoedge.core.errors import CheckError, InputError
from myoedge.data.select import select
from myoedge.hil.boards.stand_ins import emulated_board
from myoedge.hil.search.fit import fit_to_board
from myoedge.hil.search.space import SearchSpace
from myoedge.modelfile import load_model
from myoedge.recipe import Recipe
from myoedge.training.trainer import train
from support import needs
from support.models import small_dataset
from support.studies import people, saved

pytest.importorskip("unicorn")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return saved(people(1), tmp_path_factory.mktemp("person"))


@pytest.fixture
def two_shown(monkeypatch):
    """Each runner-up takes a build."""
    monkeypatch.setattr("myoedge.hil.search.fit._SHOWN", 2)


@pytest.mark.slow
def test_the_best_model_within_the_delay_is_written_and_passes_hil(cli, data, tmp_path, two_shown):
    path = tmp_path / "hand.myo"
    outcome = cli("train", *data, "-o", path, "--fit", "emu-m4", "--max-delay-ms", 110, "--json")
    assert outcome.code == 0, outcome.err
    found, model = outcome.json["fit"], load_model(path)
    best, second = found["fitting"]
    assert found["tried"] > 15 and best["accuracy"] >= second["accuracy"] > 0.5
    assert (best["features"], best["window_ms"]) == (
        list(model.recipe.features.names),
        model.geometry.window_ms,
    )
    assert train(model.load(data[0]), model.recipe).fingerprint == model.fingerprint
    checked = cli("hil", path, data[0], "--board", "emu-m4", "--max-latency-ms", 110, "--json").json
    assert checked["passed"] and checked["flash_bytes"] == best["flash_bytes"]


@pytest.mark.slow
def test_flags_are_kept_even_at_their_defaults_and_the_runners_up_are_shown(cli, data, tmp_path, two_shown):
    (tmp_path / "recipe.toml").write_text("window.length_ms = 200")
    flags = "--recipe", tmp_path / "recipe.toml", "--features", "default", "--fit", "emu-m4"
    outcome = cli("train", *data, "-o", tmp_path / "hand.myo", *flags)
    heading, _, *rows = outcome.out.partition("\n\n")[2].splitlines()[:4]
    assert heading == "The best of 7 models for emu-m4, and the runners-up:"
    assert [row.split()[:2] for row in rows] == 2 * [["default", "200"]]


@pytest.mark.slow
def test_a_slow_clock_rules_out_the_best_features_and_says_why(two_shown):
    recipe = Recipe().changed({"classifier.name": "lda", "features.names": ["tsd"], "window.length_ms": 100})
    choice = fit_to_board(small_dataset(), replace(find_board("emu-m4"), clock_hz=300_000), recipe)
    assert choice.model.recipe.features.top_k and choice.tried > len(choice.fitting)
    assert all(each.cost.p99 / 300 < each.compute_ms <= 50 / 1.25 for each in choice.fitting)
    assert all(each.fault and each.accuracy > choice.fitting[0].accuracy for each in choice.refused)


@pytest.mark.slow
def test_a_model_for_the_uno_passes_hil_within_its_memory(cli, tmp_path, monkeypatch):
    needs.tool("avr-gcc")
    monkeypatch.setattr("myoedge.hil.search.fit._SHOWN", 1)
    dataset = small_dataset(channels=8)
    recipe = Recipe().changed({"classifier.name": "lda", "features.names": ["tsd"]})
    choice = fit_to_board(dataset, "sim-uno", recipe)
    best = choice.fitting[0]
    assert best.top_k < 252 and best.cost.unit == "cycles" and best.cost.max < 16_000 * 50
    assert best.ram_bytes < 2048 and best.flash_bytes < 32_768


def test_when_nothing_fits_the_cause_is_named():
    recipe = Recipe().changed({"features.names": ["mav"]})
    with pytest.raises(CheckError, match=r"fits emu-m4.* bytes of RAM"):
        fit_to_board(people(1), replace(find_board("emu-m4"), ram_bytes=100), recipe)


def test_one_repetition_cannot_choose_a_model():
    with pytest.raises(InputError, match="at least twice"):
        fit_to_board(select(people(1), "repetition=1"), "emu-m4")


@pytest.mark.parametrize(
    ("max_delay_ms", "vote", "window_ms", "step_ms"),
    [(None, 1, 300, 50), (125, 1, 175, 50), (40, 1, 50, 25), (100, 3, 130, 20), (1000, 1, 500, 50)],
)
def test_the_search_starts_from_the_longest_window_that_the_delay_allows(
    max_delay_ms, vote, window_ms, step_ms
):
    starts = SearchSpace(Recipe().changed({"control.vote": vote}), (), max_delay_ms, is_table=False).starts()
    assert {(each.window.length_ms, each.window.step_ms) for each in starts} == {(window_ms, step_ms)}


def test_an_emulator_stands_in_for_a_real_board_with_its_clock_and_memory():
    real = replace(find_board("emu-m0"), name="mine", emulator=None, clock_hz=8_000_000, ram_bytes=8192)
    twin = emulated_board(real, "--fit")
    assert twin.name in board_files() and twin.emulator
    assert (twin.core, twin.clock_hz, twin.ram_bytes) == ("cortex-m0plus", 8_000_000, 8192)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--max-delay-ms", 100], "Add --fit BOARD"),
        (["--fit", "emu-m44"], "Did you mean 'emu-m4'"),
        (["--fit", "generic"], "no emulated board can stand in"),
        (["--fit", "emu-m4", "--max-delay-ms", 0], "--max-delay-ms is 0"),
        (["--fit", "emu-m4", "--max-delay-ms", 100, "--window", 250], "Shorten --window"),
    ],
)
def test_an_impossible_request_is_refused(cli, data, tmp_path, flags, words):
    outcome = cli("train", *data, "-o", tmp_path / "hand.myo", *flags)
    assert outcome.code == 2 and words in outcome.err and not (tmp_path / "hand.myo").exists()
