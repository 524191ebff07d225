import functools
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from myoedge.data.recording import Motion
from myoedge.firmware_gen.emit.text import table
from myoedge.firmware_gen.export import export
from myoedge.hil.replay.run import replay
from support import needs
from support.models import small_model
from support.motion import hinge_run, posed, turning
from support.native import assert_c_equals_reference, run

RULES = [
    {"gesture": "flex", "above_deg": 30},
    {"gesture": "extend", "above_deg": -120, "below_deg": -30},
    {"gesture": "open", "angle": "between", "below_deg": -100},
]
RECIPES = {
    "one sensor": (1, {"motion.fusion": "both", "motion.rules": RULES[:2], "motion.time_constant_ms": 20}),
    "two, turned about": (
        2,
        {
            "motion.fusion": "both",
            "motion.rules": RULES,
            "motion.conflict": "emg",
            "motion.hand": {"turn": "-x", "up": "-y", "offset_deg": -135},
            "motion.elbow": {"turn": "z", "up": "x", "offset_deg": 180},
            "control.reject": 0.9,
            "control.vote": 3,
        },
    ),
    "angles alone": (2, {"motion.fusion": "angles", "motion.timeout_ms": 1, "window.step_ms": 40}),
}


@functools.cache
def model_for(name):
    sensors, changes = RECIPES[name]
    return small_model(changes, posed(sensors=sensors, flex=60, extend=-60))


def stretch(kind, random, length):
    """One sensor's counts."""
    gains = np.repeat([8192, 65.5], 3)
    pose = np.full(length, random.uniform(-180, 180))
    return {
        "rails": random.choice([-32768, 32767], (length, 6)),
        "stuck": np.tile(random.choice([-32768, -1, 0, 2047, 2048, 32767], 6), (length, 1)),
        "noise": random.integers(-32768, 32768, (length, 6)) >> random.integers(0, 6),
        "zeros": np.zeros((length, 6)),
        "still": np.roll(
            (turning(pose, bias_dps=random.uniform(-40, 40)) * gains).reshape(-1, 2, 3), random.integers(3), 2
        ),
        "spinning": turning(pose + random.uniform(-4, 4) * np.arange(length)) * gains,
    }[kind].reshape(length, 6)


@st.composite
def hostile_motion(draw, sensors):
    """Samples come in bursts with silences between, and several to a frame so that whole periods pass."""
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    kinds = st.lists(
        st.sampled_from(["rails", "stuck", "noise", "zeros", "still", "spinning"]), min_size=4, max_size=4
    )
    samples = np.hstack(
        [np.vstack([stretch(kind, random, 400) for kind in draw(kinds)]) for _ in range(sensors)]
    )
    silences = (random.random(len(samples)) < draw(st.sampled_from([0, 0.003]))) * random.integers(
        15, 130, len(samples)
    )
    at = np.cumsum(random.integers(0, 2, len(samples)) + silences)
    return Motion(samples.astype(np.int16), at, 100.0, 8192.0, 65.5)


@pytest.mark.parametrize("name", RECIPES)
@settings(max_examples=20, phases=[Phase.generate])
@given(data=st.data())
def test_c_equals_the_reference_on_hostile_imu_samples(name, data):
    motion = data.draw(hostile_motion(RECIPES[name][0]))
    counts = np.vstack([recording.samples[:250] for recording in posed().recordings[:6]])
    assert_c_equals_reference(model_for(name), counts, motion)


def test_c_equals_the_reference_on_real_sensors():
    motion, _ = hinge_run("medium")
    counts = np.resize(posed().recordings[0].samples, (10_000, 3))
    assert_c_equals_reference(model_for("two, turned about"), counts, motion)


AVR_MAIN = r"""
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdlib.h>
#include "hand.h"
#include "myoedge_base.h"
%s
static void put(char c) { while (!(UCSR0A & _BV(UDRE0))) {} UDR0 = (uint8_t)c; }
static void say(int32_t value)
{
    char text[12], *c = ltoa(value, text, 10);
    for (put('='); *c; c++) put(*c);
    put('\n');
}
int main(void)
{
    static hand_state_t state;
    static const int16_t frame[HAND_CHANNELS];
    hand_decision_t out;
    int16_t imu[HAND_IMU_VALUES];
    unsigned row, i;
    UCSR0B = _BV(TXEN0);
    hand_init(&state);
    for (row = 0; row < sizeof samples / sizeof *samples; row++) {
        for (i = 0; i < HAND_IMU_VALUES; i++) imu[i] = myoedge_read_i16(&samples[row][i]);
        hand_imu(&state, imu);
        if (!hand_push(&state, frame, &out)) continue;
        say(out.label);
        for (i = 0; i < HAND_ANGLES; i++) say(out.angles[i]);
        for (i = 0; i < HAND_CLASSES; i++) say(out.scores[i]);
    }
    cli();
    sleep_enable();
    sleep_cpu();
}
"""


def test_c_equals_the_reference_where_int_has_16_bits(tmp_path):
    model, random = model_for("two, turned about"), np.random.default_rng(1)
    kinds = ["still", "still", "rails", "zeros", "spinning", "noise", "stuck"]
    sensors = [np.vstack([stretch(kind, random, 180) for kind in order]) for order in (kinds, kinds[::-1])]
    samples = np.hstack(sensors).astype(np.int16)
    export(model, tmp_path, name="hand")
    (tmp_path / "main.c").write_text(AVR_MAIN % table("int16_t", "samples", samples))
    run(
        [
            needs.tool("avr-gcc"),
            "-mmcu=atmega2560",
            "-std=c99",
            "-Os",
            "-Wall",
            "-Werror",
            "main.c",
            "hand.c",
        ],
        cwd=tmp_path,
    )
    command = [needs.tool("simavr"), "-m", "atmega2560", "-f", "16000000", tmp_path / "a.out"]
    printed = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True).stderr
    motion = Motion(samples, np.arange(len(samples)), 100.0, 8192.0, 65.5)
    expected = model.decide(np.zeros((len(samples), model.channels), np.int16), motion)
    rows = np.column_stack([expected.labels, expected.angles, expected.scores])
    assert [int(number) for number in re.findall(r"=(-?\d+)", printed)] == rows.ravel().tolist()


@pytest.mark.parametrize(("board", "instructions"), [("emu-m0", 2817), ("emu-m4", 1846)])
def test_two_sensors_with_features_stay_cheap(board, instructions):
    """Five samples of each to a decision. The Cortex-M4 also proves the path with a divide instruction."""
    pytest.importorskip("unicorn")
    dataset = posed(sensors=2, flex=50)
    model = small_model({"motion.fusion": "learnt"}, dataset)
    result = replay(model, replace(dataset, recordings=dataset.recordings[:3]), board, stages=True)
    assert (result.passed, result.mismatches) == (True, 0)
    assert result.stage_costs["motion"].p50 <= 1.02 * instructions
