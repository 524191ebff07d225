"""The learner's C equals the reference, whatever it is told and whatever it hears."""

import contextlib
import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myoedge
from myoedge.adaptation.stream import TeachableStream
from myoedge.core.decision import ADDED, FIRST
from myoedge.learner.lesson import Status
from myoedge.learner.parameters import Parameters, read_block
from support import needs
from support.models import hostile_signals, small_model, turned
from support.native import SANITIZERS, STRICT, run
from support.teaching import hold, teachable_model, wearer

FEED, TEACH, FINISH, CANCEL, LOAD, FORGET, RESTART = range(7)
MODELS = {
    "every stage": {
        "control__proportional": True,
        "control__vote": 3,
        "control__rest_gate": 1.2,
        "control__reject": 0.6,
    },
    "no rest": {"without": "rest", "teaching__spare": 2},
}


@pytest.fixture(scope="module", params=MODELS)
def built(request, tmp_path_factory):
    model, folder = teachable_model(**MODELS[request.param]), tmp_path_factory.mktemp("learner")
    myoedge.export(model, folder, name="hand")
    driver = Path(needs.__file__).with_name("teach_driver.c")
    run([needs.tool("gcc"), "-std=c99", *STRICT, *SANITIZERS, "-I.", driver, "hand.c"], cwd=folder)
    return model, folder / "a.out"


def assert_alike(model, program, orders):
    """Every decision, and after each order the report and the parameters. Returns the reference."""
    stream, learner, script, expected = TeachableStream(model), model.learner, b"", []
    lesson = stream.lesson
    for kind, *given_ in orders:
        numbers = [len(given_[0])] if kind == FEED else given_ if kind == TEACH else []
        script += struct.pack("<4H", kind, *(each & 0xFFFF for each in [*numbers, 0, 0, 0][:3]))
        if kind == FEED:
            script += given_[0].astype("<i2").tobytes()
            made = stream.feed(given_[0])
            rows = np.column_stack([made[field.name] for field in (*FIRST, *ADDED)]).tolist()
            expected += [" ".join(map(str, ["decision", *row])) for row in rows]
        elif kind == LOAD:
            script += given_[0]
            with contextlib.suppress(myoedge.InputError):
                lesson.load(read_block(given_[0], learner.identity, learner.parameters))
        elif kind == FORGET:
            lesson.load(learner.parameters)
        else:
            {TEACH: lesson.teach, FINISH: lesson.finish, CANCEL: lesson.cancel, RESTART: stream.restart}[
                kind
            ](*given_)
        report, block = lesson.report, lesson.parameters.to_block(learner.identity)
        expected.append(f"lesson {int(report.status)} {report.gesture} {report.other} {block.hex()}")
    assert run([program], input=script).splitlines() == expected
    return stream


@st.composite
def blocks(draw, learner):
    """Any parameters at all, most of them with the right checksum."""
    random, (classes, features) = (
        np.random.default_rng(draw(st.integers(0, 999))),
        learner.parameters.means.shape,
    )
    levels = random.choice([0, 1, 7, 8, 300, 5000, 65535], classes + 1).tolist()
    means = random.choice(
        draw(st.sampled_from([[-128, 127], [-128], [0], range(-128, 128)])), (classes, features)
    )
    block = Parameters(levels[0], tuple(levels[1:]), means.astype(np.int8)).to_block(
        learner.identity + draw(st.sampled_from([0, 0, 0, 1]))
    )
    return draw(st.sampled_from([block, block, block, block[:-1] + bytes([block[-1] ^ 1])]))


@st.composite
def hostile_lessons(draw, model):
    real = st.sampled_from([each.samples for each in turned(wearer(), 1).recordings])
    signal = real | hostile_signals(model.channels, 400) | real.map(lambda samples: samples[:37])
    gesture, orders = st.integers(-1, len(model.classes)), []
    for _ in range(draw(st.integers(1, 8))):
        kind = draw(st.sampled_from([TEACH, TEACH, TEACH, FINISH, FINISH, LOAD, CANCEL, FORGET, RESTART]))
        lengths = draw(st.sampled_from([(0, 20), (3, 10), (0, 65535), (0, 0), (65535, 1)]))
        arguments = {TEACH: (draw(gesture), *lengths), LOAD: (draw(blocks(model.learner)),)}
        orders += [(kind, *arguments.get(kind, ())), (FEED, draw(signal))][
            : draw(st.sampled_from([2, 2, 2, 1]))
        ]
    return [*orders, (FINISH,), (FEED, draw(real)), (FEED, draw(signal))]


@settings(max_examples=40)
@given(st.data())
def test_hostile_lessons_leave_c_and_the_reference_identical(built, data):
    assert_alike(*built, data.draw(hostile_lessons(built[0])))


def test_a_whole_lesson_on_one_unbroken_signal_is_learnt_alike(built):
    model, today = built[0], turned(wearer(), 1)
    orders = []
    for name in sorted(today.classes, key=lambda name: name != "rest"):
        if name in model.classes:
            orders += [(TEACH, model.classes.index(name), 4, 15), (FEED, hold(name, today).samples)]
    stream = assert_alike(*built, [*orders, (FINISH,), *[(FEED, hold("fist", today, 2).samples)] * 2])
    assert stream.lesson.report.status == Status.LEARNT
    assert stream.model.fingerprint != model.fingerprint


def test_a_model_that_is_not_teachable_has_none_of_it(tmp_path):
    files = myoedge.export(small_model(), tmp_path, name="hand")
    assert [path.name for path in files if "lesson" in path.name or "learner" in path.name] == []
    assert "learner" not in (tmp_path / "hand.c").read_text()
