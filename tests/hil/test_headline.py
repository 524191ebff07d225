"""The reference workload's instructions and bytes, which docs/performance.md quotes."""

import functools

import pytest

from myoedge.hil.costs import excerpt
from support import needs
from support.classifiers import replayed
from support.reference import workload

GCC = "arm-none-eabi-gcc"
MEASURED = {
    ("emu-m0", GCC): (39_370, 46_457),
    ("emu-m4", GCC): (22_509, 27_155),
    ("emu-m0", "ziglang"): (37_418, 43_522),
    ("emu-m4", "ziglang"): (22_440, 27_239),
}
"""The median instructions a decision, by `step` and by `push`."""
boards = pytest.mark.parametrize("board", ["emu-m0", "emu-m4"])


@functools.cache
def sample():
    model, _, test = workload().reference_workload()
    return model, excerpt(model, test)


@functools.cache
def run(board, compiler=GCC, feed="step"):
    needs.tool(GCC)
    return replayed(*sample(), board, compiler=compiler, feed=feed)


@pytest.mark.parametrize(("board", "compiler"), MEASURED)
def test_no_count_rises_by_more_than_two_per_cent(board, compiler):
    for feed, measured in zip(("step", "push"), MEASURED[board, compiler], strict=True):
        assert run(board, compiler, feed).cost.p50 <= 1.02 * measured


@boards
def test_ziglang_is_within_15_per_cent_of_gcc(board):
    assert run(board, "ziglang").cost.p50 <= 1.15 * run(board).cost.p50


@boards
def test_a_frame_at_a_time_costs_at_most_half_as_much_again(board):
    assert run(board, feed="push").cost.max <= 1.5 * run(board).cost.p50


@boards
@pytest.mark.parametrize("feed", ["step", "push"])
def test_it_fits_in_1200_bytes_of_ram_and_4000_of_flash(board, feed):
    result = run(board, feed=feed)
    assert result.ram_bytes <= 1200 and result.flash_bytes <= 4000
