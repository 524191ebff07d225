"""Released functions and classes keep their names, their arguments and their attributes."""

import dataclasses
import importlib
import inspect
import typing
from pathlib import Path

import pytest

import myoedge

DOCUMENTED = (
    "myoedge.hil.gate:Limits",
    "myoedge.hil.baseline:read_baseline",
    "myoedge.hil.under_test:DeviceUnderTest",
)
DOCUMENTED_LATER = (
    "myoedge.board.pi.live:LiveRun",
    "myoedge.board.pi.live:RunOptions",
    "myoedge.board.pi.observer:Observer",
    "myoedge.board.pi.stop:Stop",
    "myoedge.board.pi.teaching.orders:Lessons",
    "myoedge.study.report.files:write_report",
    "myoedge.model:TrainingReport",
    "myoedge.evaluation:Evaluation",
    "myoedge.evaluation:Score",
    "myoedge.calibration.calibrate:Calibration",
)
GIVEN = {"myoedge.hil.under_test:DeviceUnderTest", "myoedge.board.pi.teaching.orders:Lessons"}
"""Only the fixture, or a run, makes one."""
PRIVATE = {
    "front", "scaler", "classifier", "yardstick", "control", "baseline",
    "health", "training_input", "patterns", "steadying", "direct", "learner",
}  # fmt: skip
"""A model's stages. Their insides are the format's business, except where the manual shows them."""
INTERNAL = {
    *(
        f"myoedge.board.pi.teaching.orders:Lessons.{name}"
        for name in ("prepare", "open_button", "poll", "close")
    ),
    *(f"myoedge.hil.held_board:HeldBoard.{name}" for name in ("channel", "connect")),
    "myoedge.board.pi.workers.pool:WorkerPool",
}
"""What only a run or a replay itself uses."""


def find(name):
    module, _, path = name.partition(":")
    found = importlib.import_module(module)
    for part in path.split("."):
        found = getattr(found, part)
    return found


def arguments(function):
    """Each as ``name``, with ``*`` before one that needs its keyword and ``=`` after one that is optional."""
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + name + "=" * (each.default is not each.empty)
        for name, each in inspect.signature(function).parameters.items()
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]


def attributes(cls):
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    inherited = dir(Exception) if issubclass(cls, Exception) else ()
    return sorted({name for name in (*fields, *dir(cls)) if name[0] != "_" and name not in inherited})


def classes_in(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("myoedge."):
        yield f"{hint.__module__}:{hint.__name__}"
    for argument in typing.get_args(hint):
        yield from classes_in(argument)


def result_of(member):
    """The type that a property gives."""
    return typing.get_type_hints(member.fget).get("return") if isinstance(member, property) else None


def surface(documented=DOCUMENTED):
    """The public names, and every class that they take or give."""
    waiting, found = [*(f"myoedge:{name}" for name in myoedge.__all__), *documented], {}
    while waiting:
        name = waiting.pop(0)
        if name in found or name in INTERNAL:
            continue
        value = find(name)
        found[name] = {}
        if inspect.isfunction(value) or dataclasses.is_dataclass(value) or name.endswith(":LiveRun"):
            found[name]["arguments"] = arguments(value)
        if inspect.isclass(value):
            found[name]["attributes"] = [
                each for each in attributes(value) if f"{name}.{each}" not in INTERNAL
            ]
            methods = (each for each in attributes(value) if inspect.isfunction(getattr(value, each, None)))
            waiting += [f"{name}.{each}" for each in methods]
        hints = typing.get_type_hints(value, localns={"Figure": object})
        if inspect.isclass(value):
            hints |= {
                each: result_of(getattr(value, each, None)) for each in attributes(value) if each not in hints
            }
        for key, hint in hints.items():
            if not (value is myoedge.Model and key in PRIVATE):
                waiting += classes_in(hint)
    return found


def breaks(then, now):
    """Why a call that suited the arguments ``then`` might not suit those of ``now``."""
    kept = {each.strip("*="): each for each in now}
    by_place = [each.rstrip("=") for each in then if each[0] != "*"]
    return [
        *(f"{each} is gone" for each in then if each.strip("*=") not in kept),
        *(
            f"{each} is needed"
            for each in now
            if each[-1] != "=" and each not in then and f"*{each}" not in then
        ),
        *(["the order differs"] if [each.rstrip("=") for each in now[: len(by_place)]] != by_place else []),
    ]


@pytest.mark.parametrize(("pin", "documented"), [("python", ()), ("python-2", DOCUMENTED_LATER)])
def test_every_public_name_is_there_and_takes_the_same_calls(pinned, pin, documented):
    faults = {}
    for name, then in pinned(pin, lambda: surface((*DOCUMENTED, *documented))).items():
        value = find(name)
        faults[name] = (
            breaks(then["arguments"], arguments(value)) if "arguments" in then and name not in GIVEN else []
        )
        faults[name] += [each for each in then.get("attributes", ()) if each not in attributes(value)]
    assert {name: each for name, each in faults.items() if each} == {}


@pytest.mark.parametrize("pin", ["homes", "homes-2"])
def test_every_public_name_is_still_in_the_module_that_defined_it(pinned, pin):
    homes = pinned(pin, lambda: {name: getattr(myoedge, name).__module__ for name in myoedge.__all__})
    others = [homes[name] for name in homes if find(f"{homes[name]}:{name}") is not getattr(myoedge, name)]
    assert set(others) <= {
        "myoedge.study.runner"
    }  # The public run_study has since wrapped it, to add boards.


def test_every_operation_of_a_formula_gives_the_text_that_it_did(pinned):
    formulas = importlib.import_module("myoedge.formulas")

    def text(name):
        value = getattr(formulas, name)
        return value(*[formulas.x] * len(arguments(value))) if inspect.isfunction(value) else value

    names = (name for name, each in vars(formulas).items() if name[0] != "_" and name.islower())
    then = pinned("formulas", lambda: {name: text(name) for name in names})
    assert {name: text(name) for name in then} == then


def test_a_change_of_arguments_is_seen():
    assert breaks(["a", "b=", "*c="], ["a", "b=", "d=", "*c=", "*e="]) == []
    assert breaks(["a", "b="], ["a", "d=", "b="]) == ["the order differs"]
    assert breaks(["a", "*c="], ["a", "*d"]) == ["*c= is gone", "*d is needed"]


def test_what_the_manual_reaches_into_is_there(stored):
    headers = Path(importlib.import_module("myoedge.firmware_gen.link").__path__[0]).glob("*.h")
    assert "myoedge_link.h" in {path.name for path in headers}
    model = myoedge.load_model(stored / "learnt-fusion.myo")
    (decisions,) = myoedge.predict(model, model.load(stored / "recording.csv"))
    assert model.front.motion.rule.alone(decisions.angles).shape == decisions.labels.shape
    assert model.front.scale.to_counts(model.load(stored / "recording.csv").recordings[0].samples).ndim == 2


def test_a_run_tells_its_observer_and_takes_orders_as_the_manual_shows(later):
    from myoedge.board.pi.lesson_state import LessonState
    from myoedge.board.pi.live import LiveRun, RunOptions
    from myoedge.board.pi.observer import Observer, Status
    from myoedge.board.pi.stop import Stop

    model, stop, actions, lessons, statuses = myoedge.load_model(later / "taught.myo"), Stop(), [], [], []

    class TeachAtFist(Observer):
        def on_command(self, command):
            actions.append(command.action)
            if command.action == "fist" and actions.count("fist") == 1:
                run.lessons.teach(["open"])

        def on_lesson(self, lesson):
            lessons.append(lesson)
            if lesson.phase == "hold":
                run.lessons.cancel()
            elif lesson.is_result:
                stop.request("the lesson is over.")

        def on_status(self, status):
            statuses.append(status())

    options = RunOptions(fast=True, engine="reference")
    run = LiveRun(model, None, model.load(later / "recording.csv"), options, TeachAtFist())
    run.run(stop)
    assert [(type(each), each.phase) for each in lessons] == [
        (LessonState, phase) for phase in ("relax", "hold", "cancelled")
    ]
    assert (lessons[1].gesture, stop.reason, run.rig.servos) == ("rest", "the lesson is over.", None)
    assert {type(each) for each in statuses} == {Status}
    assert (run.lessons.is_taught, run.lessons.model().fingerprint) == (False, model.fingerprint)
