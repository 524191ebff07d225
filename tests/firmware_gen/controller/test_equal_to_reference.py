import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myoedge.core.errors import MissingToolError
from myoedge.firmware_gen.controller.generate import generate_hand
from myoedge.firmware_gen.emit.text import table
from myoedge.hil.emulators.simavr import simavr_program
from support import needs
from support.hands import hand_of
from support.native import SANITIZERS, STRICT, run

INIT, PLACE = 2, 3
UNTIL_IT_SLEEPS = """#include "avr_chip.h"
int main(int count, char **arguments) {
    const int output = dup(1);
    freopen("/dev/null", "w", stdout);
    open_chip("atmega2560", 16000000, output);
    load_hex(arguments[1]);
    while (avr_run(avr) == cpu_Running) {}
    flush_uart();
}"""


def random_hand(seed):
    """Every key at its ends and between."""
    random = np.random.default_rng(seed)
    count = [16, 1, 3, 5, 2, 2][seed]
    travel = random.choice([1, 90, 180, 270.5, 3600], count)

    def pose(keeps=0.3):
        ends = np.clip(random.uniform(-0.3, 1.3, count), 0, 1) * travel
        return json.dumps(["keep" if random.random() < keeps else angle for angle in ends])

    safety = ["", "speed_dps = 70", 'on_fault = "slack"', 'on_fault = "hold"', 'on_fault = "slack"', ""][seed]
    grips = (
        f'next_grip = "pinch"\ngrips = {{"*/ a" = {{}}, b = {{fist = {pose()}}}, c = {{open = {pose()}}}}}'
    )
    return hand_of(f"""
        [servos]
        channels = {list(range(count))}
        travel_deg = {travel.tolist()}
        speed_dps = {random.choice([1, 33.3, 400, 10000], count).tolist()}
        pulse_us = {random.choice([300, 544.4, 2400, 3000], (count, 2)).tolist()}
        min_deg = {(travel * random.choice([0, 0.2], count)).tolist()}
        max_deg = {(travel * random.choice([1, 0.7], count)).tolist()}
        soft_start_ms = {[0, 130, 10000][seed % 3]}
        stagger_ms = {[0, 2000, 100, 50, 0, 0][seed]}
        start = "home"
        {grips if seed % 2 else ""}
        poses = {{home = {pose(0)}, safe = {pose()}, fist = {pose()}, open = {pose(0)}, rest = {pose(0.7)}}}
        [safety]
        resume_ms = {seed * 40}
        {safety}
    """)  # fmt: skip


@pytest.fixture(scope="module")
def hands():
    return [random_hand(seed) for seed in range(6)]


def write_sources(folder, hands, more=""):
    names = [f"h{n}" for n in range(len(hands))]
    for name, hand in zip(names, hands, strict=True):
        for file, text in generate_hand(hand, name).items():
            (folder / file).write_text(text)
    includes = "".join(f'#include "{name}_servos.h"\n' for name in names)
    calls = " ".join(f"X({name}, {name.upper()})" for name in names)
    (folder / "hands.h").write_text(f"{includes}#define HANDS(X) {calls}\n{more}")
    shutil.copy(Path(__file__).with_name("driver.c"), folder)


def expected(hands, script):
    said = []
    for action, speed, fault in script:
        if fault >= INIT:
            moving = [hand.start([7 * speed] * len(hand.joints) * (fault == PLACE)) for hand in hands]
        for each in moving:
            said += [fault < INIT and each.step(action, speed, fault), each.safe, each.grip]
            said += np.transpose([each.angles, each.pulses_us, each.ticks]).ravel().tolist()
    return said


@pytest.fixture(scope="module")
def program(hands, tmp_path_factory):
    write_sources(folder := tmp_path_factory.mktemp("hands"), hands)
    run([needs.tool("gcc"), "-std=c99", *STRICT, *SANITIZERS, "driver.c"], cwd=folder)
    return folder / "a.out"


stretches = st.tuples(
    st.tuples(st.integers(-3, 7), st.integers(0, 1100), st.sampled_from([0] * 9 + [1, 1, PLACE])),
    st.integers(1, 12),
)


@settings(max_examples=25)
@given(st.lists(stretches, min_size=4, max_size=20))
def test_the_c_equals_the_reference_under_sanitizers(hands, program, stretches):
    script = [(0, 0, INIT), *(record for record, times in stretches for _ in range(times))]
    done = subprocess.run([program], input=np.int16(script).tobytes(), capture_output=True, timeout=600)
    assert done.stderr == b""
    assert np.frombuffer(done.stdout, "<i4").tolist() == expected(hands, script)


def a_script(stretches):
    random = np.random.default_rng(0)
    faults = random.choice([0, 1, PLACE], stretches, p=[0.85, 0.12, 0.03])
    records = np.column_stack(
        [random.integers(-2, 6, stretches), random.integers(0, 1300, stretches), faults]
    )
    return [[0, 0, INIT], *records.repeat(random.integers(1, 5, stretches), axis=0).tolist()]


def test_the_c_equals_the_reference_where_int_has_16_bits(hands, tmp_path):
    try:
        board = simavr_program({"board.c": UNTIL_IT_SLEEPS})
    except MissingToolError as error:
        pytest.skip(str(error))
    script = a_script(60)
    write_sources(tmp_path, hands, table("int16_t", "script", [*script, [0, 0, -1]]))
    run([needs.tool("avr-gcc"), "-std=gnu99", "-mmcu=atmega2560", "-Os", *STRICT, "driver.c"], cwd=tmp_path)
    run(["avr-objcopy", "-O", "ihex", "a.out", "a.hex"], cwd=tmp_path)
    said = subprocess.run([board, tmp_path / "a.hex"], capture_output=True, timeout=600).stdout
    assert np.frombuffer(said, "<i4").tolist() == expected(hands, script)


def test_no_script_takes_a_joint_past_a_stop_or_over_its_speed(hands):
    for hand in hands:
        moving = hand.start()
        for action, speed, fault in a_script(150):
            before = moving.angles
            moving.step(action, speed, fault == 1)
            for joint, was, now in zip(hand.joints, before, moving.angles, strict=True):
                assert now == -1 or joint.low <= now <= joint.high
                assert moving.safe or -1 in (was, now) or abs(now - was) <= joint.reach / 256 + 1
