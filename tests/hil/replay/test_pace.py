"""A model that is too slow for its board is called so, and its Live sketch is not written."""

from dataclasses import replace

import pytest

import myoedge
from myoedge.board.build.program import Program
from myoedge.board.catalogue.load import find_board
from myoedge.hil.replay.pace import with_pace
from support import needs, uno
from support.link import short_dataset
from support.models import small_model


@pytest.fixture(scope="module")
def slow():
    return small_model({"classifier": {"name": "svm-rbf"}, "window.step_ms": 10}, uno.ten_bit_dataset())


@pytest.fixture
def slow_file(slow, tmp_path):
    uno.bench()
    myoedge.save_model(slow, tmp_path / "slow.myo")
    return tmp_path / "slow.myo"


def test_build_warns_and_flash_refuses_unless_forced(cli, slow_file, tmp_path):
    needs.tool("avrdude")
    flags = slow_file, "--board", "uno", "--sketch", "live"
    built = cli("build", *flags, "-o", tmp_path, "--json")
    assert (built.code, built.json["too_slow"]) == (0, True)
    assert "warning: the model is too slow for uno: in simavr, Live loses frames" in built.err
    refused = cli("flash", *flags, "--port", tmp_path / "tty")
    assert (refused.code, "too slow" in refused.err, "give --force" in refused.err) == (1, True, True)
    forced = cli("flash", *flags, "--dry-run", "--force")
    assert (forced.code, "avrdude" in forced.out, "too slow" in forced.err) == (0, True, True)


def test_hil_says_so_and_its_sketch_may_still_be_written(cli, slow, slow_file):
    needs.tool("avrdude")
    result = myoedge.replay(slow, short_dataset(uno.ten_bit_dataset(), 1, 80), "sim-uno")
    assert (result.passed, result.too_slow) == (True, True)
    assert "the model is too slow for sim-uno: each step of 10 ms takes" in result.notes[0]
    done = cli("flash", slow_file, "--board", "uno", "--dry-run")
    assert (done.code, "warning: the model is too slow for uno" in done.err) == (0, True)


def test_an_arm_board_is_timed_on_an_emulated_core_at_its_own_clock(slow):
    def paced(board):
        return with_pace(Program(board, "live", image=None), slow)

    pico = find_board("pico")
    quick, crawling = paced(pico), paced(replace(pico, clock_hz=pico.clock_hz // 200))
    assert (quick.too_slow, "too slow for pico" in crawling.too_slow) == (None, True)
    assert crawling.load == pytest.approx(200 * quick.load)
    assert "was not checked" in paced(find_board("esp32")).notes[0]
