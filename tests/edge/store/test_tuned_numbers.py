"""Retuning steadying or health changes the models that are trained afterwards, and none that is stored."""

import json
import zipfile
from dataclasses import asdict, fields, replace

import numpy as np
import pytest

import myoedge
from myoedge.adaptation.teachable import with_parameters
from myoedge.control import steady_plan
from myoedge.control.steady_tuning import SteadyTuning
from myoedge.core.decision import FIELDS
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.health import plan as health_plan
from myoedge.health.fallback import health_from_levels
from myoedge.health.tuning import HealthTuning
from myoedge.store.body import from_body, to_body
from support.faults import fault_shapes, spoilt
from support.models import small_model
from support.native import assert_c_equals_reference
from support.needs import ROOT

STORED = ROOT / "tests" / "stored"
RETUNED = {
    SteadyTuning: {
        "limit": 900, "gesture_lead": 120, "rest_lead": 40, "trailing_shift": 1, "fall_favours_rest": 100,
        "fall_penalty": 60, "fall_limit": 300, "quiet_favours_none": 100, "start_distance": 2000,
        "near_distance": 200, "distance_penalty": 20, "far_distance": 700, "distance_limit": 1000,
        "start_confidence": 4000, "least_rest_confidence": 15000, "least_support": 14000, "start_odds": 9.0,
        "release_odds": 7.0, "switch_odds": 30.0, "drift_odds": 2.0, "rival_odds": 20.0, "penalty_rise_ms": 1000.0,
        "penalty_fall_ms": 500.0, "slow_ms": 400.0, "quick_ms": 100.0,
    },
    HealthTuning: {
        "rail_counts": 150, "drift_activity": 1, "hum_shift": 2, "pure_hum_shift": 5, "bend_weight": 5,
        "span_weight": 8, "suspicion_shift": 2, "white_suspicion": 7, "isolated_suspicion": 9, "period_s": 0.06,
        "least_probes_hz": 170, "most_probes_hz": 300, "good_phase": 0.05, "close_look": 24, "stuck_counts": 9,
        "quietest_percentile": 5.0, "clipped_s": 2.0, "extra_hold": 1, "hardest_effort": 2.0, "pinned_parts": 50,
    },
}  # fmt: skip
"""Another value for every default."""
UNITS = ("_STEP_MS", "_MOST_EVIDENCE")
"""The planners' constants that define a unit or a range, and so are not tuned."""


def retune(patch):
    """As if someone had edited every default, and every number that the planners have besides."""
    for cls, values in RETUNED.items():
        patch.setattr(cls.__init__, "__defaults__", tuple(values[each.name] for each in fields(cls)))
    for module in (steady_plan, health_plan):
        for name, value in vars(module).items():
            if name.startswith("_") and name.isupper() and name not in UNITS:
                patch.setattr(module, name, np.multiply(value, 0.9).astype(np.asarray(value).dtype).tolist())


def with_faults(counts, model):
    """The signal, and then again with each shape of fault on one channel, at two sizes."""
    random, length = np.random.default_rng(0), round(0.3 * model.rate_hz)
    pieces = [counts]
    for size in (300, 1500):
        shapes = fault_shapes().shapes(length, model.rate_hz, (0, 4095), 2048, size, random, True)
        near_rail = random.integers(100, 140, length)
        drifting = np.linspace(2048, 2048 + size / 8, length) + random.integers(0, 5, length)
        for shape in (*(shape for _, shape in shapes.values()), near_rail, drifting):
            start = random.integers(len(counts) - 3 * length)
            pieces.append(spoilt(counts[start : start + 3 * length], 2, length, shape))
    return np.concatenate(pieces)


def behaviour(path):
    """All that follows from a stored model, with what is planned again from it."""
    model = myoedge.load_model(path)
    dataset = model.load(path.with_name("recording.csv"))
    counts = with_faults(model.counts(dataset.recordings[0]), model)
    decisions, derived = model.decide(counts), [model]
    assert decisions.fault.any() == bool(model.health)
    if model.steadying:
        derived += [myoedge.adjust(model, steadiness=2), myoedge.calibrate(model, dataset).model]
    if model.learner:
        derived.append(with_parameters(model, replace(model.learner.parameters, resting=99)))
    return {
        "decisions": [decisions[name].tolist() for name in FIELDS],
        "fingerprints": [each.fingerprint for each in derived],
        "c": generate_c(model, "hand"),
        "on a Pi": to_body(health_from_levels(model, (0, 4095)), np.ndarray.tolist),
    }


@pytest.mark.parametrize("name", ["v1/forest", "v2/default", "v2/taught", "v2/direct"])
def test_retuning_changes_nothing_of_a_stored_model(name, monkeypatch):
    before = behaviour(STORED / f"{name}.myo")
    retune(monkeypatch)
    assert behaviour(STORED / f"{name}.myo") == before


def wearer():
    return myoedge.simulate(0, 4, 1000, repetitions=2, seconds=1, continuous=True)


@pytest.mark.parametrize("kind", ["plain", "no rest", "teachable"])
def test_a_retuned_model_keeps_its_own_numbers_in_its_file_and_in_its_c(kind, tmp_path):
    dataset = myoedge.select(wearer(), "label!=rest") if kind == "no rest" else wearer()
    recipe = {"teaching.enabled": kind == "teachable"}
    usual = small_model(recipe, dataset)
    counts = with_faults(wearer().recordings[0].samples, usual)
    with pytest.MonkeyPatch.context() as patch:
        retune(patch)
        retuned = small_model(recipe, dataset)
        decided = retuned.decide(counts)
    assert retuned.fingerprint != usual.fingerprint
    assert all((decided[name] != usual.decide(counts)[name]).any() for name in ("action", "fault"))

    path = myoedge.save_model(retuned, tmp_path / "retuned.myo")
    body, loaded = json.loads(zipfile.Path(path, "model.json").read_text()), myoedge.load_model(path)
    assert [body[stage]["tuning"] for stage in ("patterns", "health")] == list(RETUNED.values())
    assert loaded.fingerprint == myoedge.adjust(loaded, steadiness=1).fingerprint == retuned.fingerprint
    assert all((loaded.decide(counts)[name] == decided[name]).all() for name in FIELDS)
    assert_c_equals_reference(loaded, counts)


@pytest.mark.parametrize(("stage", "cls"), [("patterns", SteadyTuning), ("health", HealthTuning)])
def test_each_number_is_in_the_fingerprint(stage, cls):
    model = myoedge.load_model(STORED / "v2" / "default.myo")
    released = getattr(model, stage).tuning
    changes = RETUNED[cls] | ({"period_s": 0.05} if cls is HealthTuning else {})
    assert changes.keys() == asdict(released).keys()
    stages = (
        replace(getattr(model, stage), tuning=replace(released, **{key: changes[key]})) for key in changes
    )
    fingerprints = {model.fingerprint, *(replace(model, **{stage: each}).fingerprint for each in stages)}
    assert len(fingerprints) == len(changes) + 1


@pytest.mark.parametrize(
    ("cls", "stored"),
    [
        (SteadyTuning, {"gesture_lead": 20_000}),
        (HealthTuning, {"rail_counts": 5}),
        (HealthTuning, {"period_s": 0.08}),
    ],
)
def test_numbers_that_a_kernel_cannot_take_are_refused(cls, stored):
    with pytest.raises(myoedge.InputError, match="must be between"):
        from_body(cls, stored)
