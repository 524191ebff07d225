"""Every emulated board, against the reference and against another emulator."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.board.catalogue.load import find_board
from myoedge.hil.replay.costs import excerpt
from support import needs, uno
from support.native import run

pytest.importorskip("unicorn")


@functools.cache
def myo_sessions():
    """A model of one person's first session, and a few decisions on each gesture of the second."""
    first, second = (myoedge.load(needs.data("myo-sessions", f"12345-{n}"), rate_hz=200) for n in (1, 2))
    model = myoedge.train(first, {"features.names": ["hudgins"], "training.folds": 0})
    return model, excerpt(model, second)


@functools.cache
def replayed(board):
    if board.startswith("qemu"):
        needs.tool("qemu-system-arm"), needs.tool("arm-none-eabi-gcc")
    if board == "sim-uno":
        uno.bench()
    return myoedge.replay(*myo_sessions(), board, timeout_s=60)


def costs(result):
    return np.concatenate([each.costs for each in result.replayed])


@pytest.mark.parametrize(
    ("board", "unit"),
    [
        *((board, "instructions") for board in ("emu-m0", "emu-m4", "emu-rv32", "qemu-microbit", "qemu-m4")),
        ("sim-uno", "cycles"),
        ("host", "microseconds"),
    ],
)
def test_a_real_model_has_no_mismatch(board, unit):
    result = replayed(board)
    assert (result.failures, result.decisions, result.mismatches, result.cost.unit) == ((), 40, 0, unit)
    assert result.self_test and not {"flash_bytes", "ram_bytes"} & set(result.estimated)


def test_unicorn_and_qemu_count_one_image_alike():
    qemu = replayed("qemu-m4")
    twin = replace(find_board("qemu-m4"), emulator="unicorn", ticks_per_instruction=1)
    unicorn = myoedge.replay(*myo_sessions(), twin, timeout_s=60)
    assert unicorn.image.path == qemu.image.path
    np.testing.assert_allclose(costs(qemu), costs(unicorn), atol=1)
    assert costs(qemu).min() > 1000


def test_qemu_runs_the_image_that_a_microbit_takes(cli, tmp_path):
    image = replayed("qemu-microbit").image
    myoedge.save_model(myo_sessions()[0], tmp_path / "hand.myo")
    assert cli("build", tmp_path / "hand.myo", "--board", "microbit", "-o", tmp_path).code == 0
    assert (tmp_path / "microbit-hil.elf").read_bytes() == image.path.read_bytes()
    objcopy = needs.tool("arm-none-eabi-objcopy")
    run([objcopy, "-O", "binary", "microbit-hil.elf", "elf.bin"], cwd=tmp_path)
    run([objcopy, "-I", "ihex", "-O", "binary", "microbit-hil.hex", "hex.bin"], cwd=tmp_path)
    assert (tmp_path / "hex.bin").read_bytes() == (tmp_path / "elf.bin").read_bytes()


def test_the_microbits_timer_counts_what_unicorn_counts():
    np.testing.assert_allclose(costs(replayed("qemu-microbit")), costs(replayed("emu-m0")), rtol=0.01)
