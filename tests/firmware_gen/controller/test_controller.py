"""The exported controller, with no Arduino, against its reference."""

import functools
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import myoedge
from myoedge.controller.events import Kind, Reason
from support import needs
from support.controller import BUTTON, CANCEL, FAIL, FORGET, FRAMES, GAP, RESET, TEACH, UNDO, WAIT, Bench
from support.hands import hand_of
from support.models import small_model, turned
from support.native import SANITIZERS, STRICT, run
from support.teaching import hold, teachable_model, wearer

PORT = Path(__file__).with_name("port.c")
RIG = """
teaching = {relax_ms = 100, reaction_ms = 100, hold_ms = 400}
[servos]
channels = [0, 1]
soft_start_ms = 100
next_grip = "pinch"
poses = {safe = [90, 90], fist = [170, "keep"], open = [10, 30], spare1 = [0, 0]}
grips = {a = {}, b = {fist = [100, 180]}}
"""
CASES = {
    "taught-with-a-hand": (True, f"{RIG}[safety]\nspeed_dps = 100\nresume_ms = 100"),
    "slack-and-heedless": (False, f"{RIG}stagger_ms = 50\n[safety]\non_fault = 'slack'\nelectrodes = false"),
    "taught-alone": (True, None),
    "alone": (False, None),
}


@functools.cache
def case(name):
    teachable, rig = CASES[name]
    model = teachable_model() if teachable else small_model({"control.proportional": True}, wearer())
    return model, rig and hand_of(rig, model)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    @functools.cache
    def folder(name):
        model, hand = case(name)
        myoedge.export(model, made := tmp_path_factory.mktemp(name), name="arm", hand=hand)
        return made

    return folder


@functools.cache
def program(folder):
    run([needs.tool("gcc"), "-std=c99", *STRICT, *SANITIZERS, "-I.", PORT, "arm.c"], cwd=folder)
    return folder / "a.out"


@functools.cache
def held(name):
    if name == "fault":
        return np.where(np.arange(4) == 1, 4095, held("fist"))
    return hold(name, turned(wearer(), 1) if name == "open" else None).samples[100:]


def frames(name, count):
    return FRAMES, np.resize(held(name), (count, 4))


def press(frames_down):
    return [(BUTTON, 1), frames("rest", frames_down), (BUTTON, 0), frames("rest", 25)]


LESSON = [(TEACH, 3), frames("rest", 350), frames("open", 300), frames("rest", 400)]
EVERYTHING = [
    frames("pinch", 400), frames("fault", 200), frames("fist", 400), (GAP, 30), (WAIT, 200),
    *LESSON, frames("open", 900), *press(1600), (UNDO, 0), (FORGET, 0), (FORGET, 0), *press(30), *press(30),
    frames("rest", 400), (TEACH, -1), *press(30), (TEACH, 9), (TEACH, 1), frames("rest", 800), (TEACH, 1),
    (FAIL, Reason.ADC), (RESET, 1), *press(4100), (WAIT, 32_000), frames("fist", 400),
]  # fmt: skip
steps = st.one_of(
    st.builds(frames, st.sampled_from(["rest", "fist", "open", "pinch", "fault"]), st.integers(1, 400)).map(
        lambda step: [step]
    ),
    st.sampled_from([5, 20, 100, 1600]).map(press),
    st.just(LESSON),
    st.one_of(
        st.tuples(st.sampled_from([WAIT, GAP]), st.integers(11, 200)),
        st.tuples(st.sampled_from([BUTTON, RESET, CANCEL, UNDO, FORGET]), st.integers(0, 1)),
        st.tuples(st.just(FAIL), st.sampled_from([Reason.ADC, Reason.LATE, Reason.ACTUATOR])),
        st.tuples(st.just(TEACH), st.integers(-1, 7)),
    ).map(lambda step: [step]),
)


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=10)
@given(script=st.lists(steps, min_size=6, max_size=14).map(lambda parts: sum(parts, [])))  # noqa: RUF017
@example(script=EVERYTHING)
def test_the_c_gives_the_references_events_angles_led_and_states(name, exported, script):
    words = [
        [kind, len(value), *value.ravel()] if kind == FRAMES else [kind, value] for kind, value in script
    ]
    sent = np.concatenate(words).astype(np.int16).tobytes()
    done = subprocess.run([program(exported(name))], input=sent, capture_output=True, timeout=600)
    assert done.stderr == b""
    said = [tuple(map(int, line.split())) for line in done.stdout.splitlines()]
    assert said == Bench(*case(name)).run(*script).log


def test_the_fixed_script_meets_nearly_every_kind_of_event():
    met = {event.kind for event in Bench(*case("taught-with-a-hand")).run(*EVERYTHING).events}
    assert set(Kind) - met == {Kind.TOO_SHORT, Kind.TOO_ALIKE}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(
    "compiler", ["g++ -x c++ -std=c++11", "avr-gcc -mmcu=atmega328p -std=c99", "arm-none-eabi-gcc -std=c99"]
)
def test_it_compiles_as_cpp_and_for_small_cores_with_no_warning(name, compiler, exported):
    tool, *flags = compiler.split()
    run([needs.tool(tool), *flags, "-Os", *STRICT, "-I.", "-c", PORT, "-o", "port.o"], cwd=exported(name))
