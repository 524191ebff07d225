"""The reference workload's instructions and bytes, which the README and docs/performance.md quote."""

import functools

import pytest

from myoedge.hil.replay.costs import excerpt
from support import needs
from support.classifiers import replayed
from support.reference import workload

GCC = "arm-none-eabi-gcc"
DEFAULT, HUDGINS, LABEL_ONLY = "Default", "Hudgins", "Hudgins, label only"
MEASURED = {
    (DEFAULT, "emu-m0", GCC, "step"): 56_199,
    (DEFAULT, "emu-m4", GCC, "step"): 29_399,
    (DEFAULT, "emu-m0", GCC, "push"): 65_566,
    (DEFAULT, "emu-m4", GCC, "push"): 35_947,
    (DEFAULT, "emu-m0", "ziglang", "step"): 59_268,
    (DEFAULT, "emu-m4", "ziglang", "step"): 30_267,
    (LABEL_ONLY, "emu-m0", GCC, "step"): 35_300,
    (LABEL_ONLY, "emu-m4", GCC, "step"): 20_255,
    (LABEL_ONLY, "emu-m0", GCC, "push"): 42_528,
    (LABEL_ONLY, "emu-m4", GCC, "push"): 24_099,
    (LABEL_ONLY, "emu-m0", "ziglang", "step"): 36_949,
    (LABEL_ONLY, "emu-m4", "ziglang", "step"): 20_849,
}
"""The median instructions a decision."""
boards = pytest.mark.parametrize("board", ["emu-m0", "emu-m4"])
feeds = pytest.mark.parametrize("feed", ["step", "push"])


@functools.cache
def sample(recipe):
    model, _, test = workload().reference_workload(recipe)
    return model, excerpt(model, test)


@functools.cache
def run(recipe, board, compiler, feed):
    needs.tool(GCC)
    return replayed(*sample(recipe), board, compiler=compiler, feed=feed)


def cost(recipe, board, compiler=GCC, feed="step"):
    return run(recipe, board, compiler, feed).cost


@pytest.mark.parametrize("build", MEASURED, ids=" ".join)
def test_no_count_rises_by_more_than_two_per_cent(build):
    assert cost(*build).p50 <= 1.02 * MEASURED[build]


@pytest.mark.parametrize(("board", "most"), [("emu-m0", 62_000), ("emu-m4", 31_000)])
def test_the_default_recipe_with_action_and_health_keeps_its_limit_in_every_decision(board, most):
    model, _ = sample(DEFAULT)
    assert model.steadying and model.health and len(model.front.filter.sections) == 5
    assert cost(DEFAULT, board).max <= most


@boards
@feeds
def test_the_default_recipe_fits_in_2500_bytes_of_ram(board, feed):
    assert run(DEFAULT, board, GCC, feed).ram_bytes <= 2500


@boards
def test_action_and_health_add_at_most_15_per_cent_to_hudgins(board):
    assert cost(HUDGINS, board).p50 <= 1.15 * cost(LABEL_ONLY, board).p50


@boards
@pytest.mark.parametrize("recipe", [DEFAULT, LABEL_ONLY])
def test_ziglang_is_within_15_per_cent_of_gcc(recipe, board):
    assert cost(recipe, board, "ziglang").p50 <= 1.15 * cost(recipe, board).p50


@boards
def test_a_frame_at_a_time_costs_at_most_half_as_much_again(board):
    assert cost(DEFAULT, board, feed="push").max <= 1.5 * cost(DEFAULT, board).p50


@boards
@feeds
def test_the_label_alone_fits_in_1200_bytes_of_ram_and_4000_of_flash(board, feed):
    result = run(LABEL_ONLY, board, GCC, feed)
    assert result.ram_bytes <= 1200 and result.flash_bytes <= 4000
