"""Lessons during a run, by the generated C's learner and by the reference."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.adaptation.stream import TeachableStream
from myoedge.adaptation.teachable import with_parameters
from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.rig.file import Rig
from myoedge.board.rig.teaching import Teaching
from myoedge.core.errors import InputError
from support.models import small_model, turned
from support.pi import Script
from support.teaching import hold, teachable_model, wearer

QUICK = Teaching(relax_ms=200, reaction_ms=200, hold_ms=600)
"""A turn takes a second: 20 decisions."""


@functools.cache
def shifted():
    return turned(wearer(), 1)


def signal_of(*gestures, dataset=None):
    """A second of each, after the 50 ms by which the first window is longer than a step."""
    holds = [hold(name, dataset or shifted()).samples for name in gestures]
    return np.concatenate([holds[0][:25], *holds])


def play(model, counts, order, engine="c", lessons=None, pace=QUICK):
    """A hurried replay, with the order given before its first frame."""
    script, dataset = Script(), myoedge.from_arrays([counts], ["rest"], model.rate_hz)
    run = LiveRun(model, Rig(teaching=pace), dataset, RunOptions(engine=engine, lessons=lessons), script)
    order(run.lessons)
    run.run()
    return run.lessons, script


def teach_fist(path=None, model=None):
    counts = signal_of("rest", "fist", "fist")
    return play(model or teachable_model(), counts, lambda lessons: lessons.teach(["fist"]), lessons=path)


def order_only(order, path, model=None):
    return play(model or teachable_model(), signal_of("fist"), order, lessons=path)


@pytest.mark.parametrize("engine", ["c", "reference"])
def test_a_lesson_of_every_gesture_equals_the_reference_and_wins_a_turned_band_back(engine):
    model = teachable_model()
    names = ["rest", *(name for name in model.classes if name not in ("rest", "spare1"))]
    counts = signal_of(*names, "rest", "rest", "rest", "fist")
    lessons, script = play(model, counts, lambda lessons: lessons.teach(), engine)

    stream, turns = TeachableStream(model), np.split(counts, 525 + 500 * np.arange(len(names)))
    expected = []
    for name, turn in zip(names, turns, strict=False):
        stream.lesson.teach(model.classes.index(name), 8, 12)
        expected.append(stream.feed(turn))
    stream.lesson.finish()
    expected.append(stream.feed(turns[-1]))
    assert lessons.model().learner.block == stream.model.learner.block != model.learner.block
    assert [each.scores for each in script.commands] == [
        row for each in expected for row in each.scores.tolist()
    ]
    assert [each.sample for each in script.commands] == list(range(49, len(counts), 25))

    prompts = [(phase, name) for name in names for phase in ("relax", "hold")]
    assert [(each.phase, each.gesture) for each in script.lessons] == [
        *prompts, ("checking", None), ("learnt", None)
    ]  # fmt: skip
    assert [each.left_s for each in script.lessons[:2]] == [0.2, 0.8]
    shown = [each.decision.get("prompt") for each in script.commands]
    assert shown[:24] == [""] * 3 + ["rest"] * 16 + [""] * 4 + [names[1]] and shown[-1] is None
    assert script.commands[-1].action == "fist" != model.classes[model.decide(counts).labels[-1]]


def test_a_new_gesture_fills_the_spare_slot():
    counts = signal_of("rest", "fist", "rest", "fist", dataset=wearer())
    _, script = play(teachable_model("fist"), counts, lambda lessons: lessons.teach_spare())
    assert (script.lessons[-1].text, script.commands[-1].label) == ("Learnt: rest, spare1.", "spare1")


def test_a_refusal_names_the_gesture_and_changes_nothing(tmp_path):
    counts, path = signal_of("rest", "rest", "open", "rest"), tmp_path / "kept"
    lessons, script = play(teachable_model(), counts, lambda each: each.teach(["fist", "open"]), lessons=path)
    result = script.lessons[-1]
    assert (result.phase, result.gesture, len(script.lessons)) == ("refused", "fist", 5)
    assert "'fist' was too quiet" in result.text
    assert not lessons.is_taught and not path.exists()


def test_a_lesson_that_is_cancelled_or_cut_short_changes_nothing():
    model, counts = teachable_model(), signal_of("rest", "fist", "fist")
    orders = lambda each: (each.teach(["fist"]), each.undo(), each.cancel())  # noqa: E731
    cancelled, script = play(model, counts, orders)
    assert [each.phase for each in script.lessons] == ["relax", "cancelled"]
    assert "a lesson is under way" in script.log[0]
    assert [each.scores for each in script.commands] == model.decide(counts).scores.tolist()
    cut, script = play(model, counts[:800], lambda each: each.teach(["fist"]))
    assert script.lessons[-1].phase == "cancelled" and not cut.is_taught and not cancelled.is_taught


def test_what_was_learnt_is_loaded_at_the_next_start_and_can_be_undone_or_forgotten(tmp_path):
    model, path, counts = teachable_model(), tmp_path / "kept", signal_of("fist")
    taught = teach_fist(path)[0].model()
    _, script = order_only(lambda _: None, path)
    assert [each.scores for each in script.commands] == taught.decide(counts).scores.tolist()
    assert script.log == [f"note: using what was learnt, from {path}."]
    for order, phase, expected in [
        ("undo", "undone", model), ("undo", "undone", taught), ("forget", "forgotten", model),
        ("undo", "undone", taught),
    ]:  # fmt: skip
        lessons, script = order_only(lambda each, order=order: getattr(each, order)(), path)
        assert (script.lessons[0].phase, lessons.model().fingerprint) == (phase, expected.fingerprint)
        assert script.commands[-1].scores == expected.decide(counts).scores[-1].tolist()
    assert [each.name for each in tmp_path.iterdir()] == ["kept"]


def opened(model, path):
    script = Script()
    run = LiveRun(model, None, wearer(), RunOptions(lessons=path), script)
    return run.lessons.is_taught, " ".join(script.log)


def test_lessons_that_are_damaged_or_another_models_are_never_loaded(tmp_path):
    model, path = teachable_model(), tmp_path / "kept"
    taught = teach_fist(path)[0].model()
    quieter = with_parameters(model, replace(model.learner.parameters, resting=9))
    for other in (teachable_model("fist"), taught, quieter):
        is_taught, log = opened(other, path)
        assert not is_taught and "another model's" in log
    whole = path.read_bytes()
    path.write_bytes(b"")
    assert opened(model, path) == (False, "")
    for at in range(1, len(whole), 7):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            is_taught, log = opened(model, path)
            assert not is_taught and log.startswith("warning")


def test_a_lesson_counts_for_the_run_where_it_cannot_be_kept(tmp_path):
    notes = tmp_path / "notes"
    notes.write_text("mine")
    for path, words in ((notes, "is no file of lessons"), (notes / "kept", "will be lost when the run ends")):
        lessons, script = teach_fist(path)
        assert lessons.is_taught and words in script.log[-1] and notes.read_text() == "mine"


def test_what_was_learnt_follows_the_same_model_only(tmp_path):
    model, path = teachable_model(), tmp_path / "kept"
    taught, counts = teach_fist(path)[0].model(), signal_of("fist")
    for other, expected in ((replace(model, steadying=None), taught), (teachable_model("fist"),) * 2):
        script, dataset = Script(), myoedge.from_arrays([counts], ["rest"], 500)
        run = LiveRun(model, None, dataset, RunOptions(lessons=path, engine="reference"), script)
        run.lessons.forget()
        run.use_model(other)
        run.run()
        assert script.commands[-1].scores == expected.decide(counts).scores[-1].tolist()


def test_an_order_that_cannot_be_met_says_why():
    plain = LiveRun(small_model(dataset=wearer()), None, wearer(), RunOptions(), Script()).lessons
    for order in (plain.teach, plain.teach_spare, plain.undo, plain.forget, plain.model):
        with pytest.raises(InputError, match="not teachable"):
            order()
    lessons = LiveRun(teachable_model(teaching__spare=0), None, wearer(), RunOptions(), Script()).lessons
    for order, words in [
        (lambda: lessons.teach(["fsit"]), "fist"),
        (lambda: lessons.teach_number(7), "no gesture 7"),
        (lessons.teach_spare, "no spare slot"),
    ]:
        with pytest.raises(InputError, match=words):
            order()
