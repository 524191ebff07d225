"""Modelled cycles against sums done on paper from Arm's tables, and the energy that follows from them."""

import functools
import struct
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.board.build.bare_metal import Toolchain
from myoedge.board.build.image import Image
from myoedge.board.catalogue.board import Flash, Power
from myoedge.board.catalogue.load import find_board
from myoedge.hil.boards.stand_ins import emulated_board
from myoedge.hil.emulators.process import emulator_command
from myoedge.hil.results.energy import estimate_energy
from support import needs
from support.link import shared_model, short_dataset

pytest.importorskip("unicorn")

BOTH = {
    "nothing": ("", 0, 0),
    "three sums": ("adds r2, #1; lsls r3, r2, #2; muls r3, r2", 3, 3),
    "a load": ("ldr r2, [r0]", 2, 2),
    "two loads": ("ldr r2, [r0]; ldr r3, [r0, #4]", 4, 3),
    "a load from what was loaded": ("ldr r2, [r0]; ldr r3, [r2]", 4, 4),
    "a load from a new address": ("adds r2, r0, #4; ldrh r3, [r2]", 3, 4),
    "stores": ("str r1, [r0, #4]; strb r1, [r0, r1]", 4, 3),
    "four registers out and in": ("push {r4-r7}; pop {r4-r7}; ldmia r0!, {r2, r3}", 13, 13),
    "a loop of four": ("1: subs r1, #1; bne 1b", 11, 11),
    "a call": ("bl 1f; b 2f; 1: bx lr; nop; 2:", 7, 7),
    "a return by pop": ("bl 1f; b 2f; 1: push {r4, lr}; pop {r4, pc}; nop; 2:", 12, 12),
}
"""The cycles on an M0+ and on an M4. r0 points at a word that points at itself, and r1 is 4."""
M4 = {
    "dsp": ("smlad r2, r1, r1, r2; smlal r2, r3, r1, r1; ssat r2, #8, r2", 3),
    "a division": ("udiv r2, r1, r1", 7),
    "two words": ("ldrd r2, r3, [r0]; ldr.w r2, [r0, r1]; ldrsh.w r3, [r0, #6]", 6),
    "a folded IT": ("cmp r1, #4; it eq; addeq r2, r2, r1", 2),
    "a wide target off its word": (".balign 4; b 1f; nop; nop; 1: add.w r2, r2, #1", 4),
}
READ_IN_AN_IT_BLOCK = (
    "adr r2, 2f; cmp r1, #4; itt eq; ldreq r3, [r2]; addeq r3, r1; cmp r1, #5; b 1f; .balign 4; 2: .word 0; "
    "1: movs r3, #1; cmp r3, #1; beq 3f; udf; 3:"
)
PROGRAM = """#include <stdint.h>
static void *cell[4] = {cell};
%s
static void (*const all[])(void **, int) = {%s};
int main(void)
{
    for (volatile unsigned i = 0; i < sizeof all / sizeof *all; i++) {
        void (*volatile snippet)(void **, int) = all[i];
        (void)*(volatile uint32_t *)0x40000004;
        snippet(cell, 4);
        (void)*(volatile uint32_t *)0x40000004;
    }
    for (;;) (void)*(volatile uint32_t *)0x40004004;
}
"""
SNIPPET = """__attribute__((naked, aligned(16))) static void f%d(void **cell, int four)
{ __asm__(".syntax unified; push {r4, lr}; nop; %s; pop {r4, pc}; .balign 16"); }
"""


def cycles_of(board, snippets, folder):
    """Of each snippet, less those of an empty one."""
    needs.tool("arm-none-eabi-gcc")
    snippets = ["", "", *snippets]  # The first brings the loop into any cache.
    source = PROGRAM % (
        "".join(SNIPPET % each for each in enumerate(snippets)),
        ", ".join(f"f{n}" for n in range(len(snippets))),
    )
    image = Toolchain(board, "arm-none-eabi-gcc").link({"main.c": source}, "main.c", [])
    (log := folder / "log").write_bytes(b"")
    subprocess.run([*emulator_command(board, Image(image, "gcc")), log], input=b"", check=True, timeout=120)
    spans = [end - start for _, start, _, end in struct.iter_unpack("<4I", log.read_bytes())]
    return [span - spans[1] for span in spans[2:]]


def test_an_m0plus_takes_the_cycles_of_its_manual(tmp_path):
    found = cycles_of(find_board("emu-m0"), [code for code, *_ in BOTH.values()], tmp_path)
    assert dict(zip(BOTH, found, strict=True)) == {name: cycles for name, (_, cycles, _) in BOTH.items()}


def test_an_m0_takes_a_cycle_more_for_each_branch(tmp_path):
    snippets = [BOTH[name][0] for name in ("a loop of four", "a call")]
    assert cycles_of(replace(find_board("emu-m0"), core="cortex-m0"), snippets, tmp_path) == [14, 10]


def test_an_m4_takes_the_cycles_of_its_manual(tmp_path):
    cases = {name: (code, cycles) for name, (code, _, cycles) in BOTH.items()} | M4
    board = replace(find_board("emu-m4"), flash=Flash())
    found = cycles_of(board, [code for code, _ in cases.values()], tmp_path)
    assert dict(zip(cases, found, strict=True)) == {name: cycles for name, (_, cycles) in cases.items()}


def test_watching_a_read_of_flash_does_not_make_the_core_skip_instructions(tmp_path):
    assert cycles_of(find_board("emu-m4"), [READ_IN_AN_IT_BLOCK], tmp_path)[0] > 10  # Else it crashes at udf.


@pytest.mark.parametrize(
    ("flash", "misses"),
    [
        (Flash(10, 16), 4 * 11 - 1),
        (Flash(10, 16, 4096), 10),
    ],
)
def test_each_line_that_is_not_in_the_cache_costs_the_wait_states(flash, misses, tmp_path):
    """It goes four times over eleven lines, and the empty snippet has one."""
    loop = "1: .rept 80; nop; .endr; subs r1, #1; bne 1b"
    board = replace(find_board("emu-m0"), flash=flash)
    assert cycles_of(board, [loop], tmp_path) == [4 * 80 + 11 + 10 * misses]


def test_tables_wait_for_flash_too(tmp_path):
    table = (
        "adr r2, 2f; 1: ldr r3, [r2]; adds r2, #16; subs r1, #1; bne 1b; b 3f; .balign 16; 2: .space 64; 3:"
    )
    quick, slow = (
        cycles_of(replace(find_board("emu-m0"), flash=Flash(10, 16, 4096, 16)), [code], tmp_path)[0]
        for code in (table.replace("#16; subs", "#4; subs"), table)
    )
    assert slow - quick == 3 * 10


@functools.cache
def replayed(name, feed="step"):
    return myoedge.replay(shared_model(), short_dataset(), emulated_board(name, ""), feed=feed, timeout_s=60)


@pytest.mark.parametrize(
    ("name", "feed", "mhz"), [("emu-m0", "step", 48), ("emu-m4", "push", 64), ("pico", "step", 200)]
)
def test_a_replay_gives_modelled_cycles_and_takes_its_times_from_them(name, feed, mhz):
    result = replayed(name, feed)
    assert (result.cost.unit, result.cycles.source, result.clock_hz) == (
        "instructions",
        "modelled",
        mhz * 1e6,
    )
    assert 1.1 * result.cost.p50 < result.cycles.p50 < 1.8 * result.cost.p50
    assert result.cycles.p50 <= result.cycles.p99 <= result.cycles.max
    assert result.compute_ms == pytest.approx(result.cycles.p99 / mhz / 1000)
    assert set(result.estimated) == {"energy_uj", "energy"}


@pytest.mark.parametrize(("real", "twin"), [("teensy40", "emu-m7"), ("pico2", "emu-m33")])
def test_the_m7_and_m33_stand_in_for_their_boards_in_instructions(real, twin):
    result = replayed(real)
    assert (result.board, result.passed, result.cost.unit, result.cycles) == (
        twin,
        True,
        "instructions",
        None,
    )
    assert "compute_ms" in result.estimated


def test_energy_follows_from_the_currents_and_the_clock():
    power = Power(volts=3, active_ma=10, idle_ma=1, at_hz=32_000_000, battery_mah=560)
    energy = estimate_energy(power, 64e6, work_ms=2, step_ms=10)
    np.testing.assert_allclose(
        [energy.decision_uj, energy.duty_cycle, energy.average_ma, energy.battery_hours], [120, 0.2, 5.6, 100]
    )
    assert estimate_energy(power, None, work_ms=20, step_ms=10).battery_hours == 56


@pytest.mark.parametrize(("line", "is_cited"), [("Battery-mAh = 400", True), ("active_ma = 9", False)])
def test_a_board_with_currents_of_its_own_does_not_inherit_their_source(line, is_cited, tmp_path):
    (path := tmp_path / "mine.toml").write_text(f'based_on = "emu-m4"\ntitle = "Mine"\n[power]\n{line}')
    power = find_board(str(path)).power
    assert (power.idle_ma, "STM32F411" in power.source) == (1.9, is_cited)


def test_the_command_marks_cycles_as_modelled_and_energy_as_estimated(cli, tmp_path):
    stored = needs.ROOT / "tests" / "stored" / "v1"
    words = "hil", stored / "svm-rbf.myo", stored / "recording.csv", "--board", "emu-m4"
    keys, text = cli(*words, "--json").json, cli(*words).out
    assert list(keys["cycles"]) == ["p50", "p99", "max", "source"]
    assert keys["energy_uj"] == pytest.approx(3.6 * 6.7 * keys["cycles"]["p50"] / 64_000, rel=0.05)
    assert "STM32F411" in keys["energy"]["source"]
    rows = {line.split()[0]: line for line in text.splitlines() if line}
    assert rows["Cycles"].endswith("modelled") and rows["Energy"].endswith("mAh, estimated")
