"""A stored model keeps its fingerprint, and a released feature its arithmetic."""

import zlib

import numpy as np
import pytest

import myoedge
from myoedge.features.catalogue import FEATURES, SETS, expand
from myoedge.features.options import FeatureOptions
from myoedge.features.plan import plan_features
from myoedge.pipeline.geometry import Geometry

SETTINGS = (
    # The geometry, filtered units in a count, and whether amplitudes are logarithms.
    (Geometry(1000.0, 200, 50, 50), 6.5, True),
    (Geometry(200.0, 130, 10, 10), 0.4, False),
)


def signal(frames):
    """Noise that grows from silence to full scale, from arithmetic that no library release can change."""
    index = np.arange(3 * frames, dtype=np.int64).reshape(frames, 3)
    noise = (index * index * 40503 + index * 2654435761) // 7 % 65536 - 32768
    return (noise >> (np.arange(frames)[::-1, None] * 17 // frames)).astype(np.int16) * (index > frames)


def checksums(name):
    sums = []
    for geometry, count, log in SETTINGS:
        plan = plan_features(FeatureOptions((name,), log), geometry, 3, count)
        values = plan.start().feed(signal(6 * geometry.window))
        sums.append(zlib.crc32(np.ascontiguousarray(values, "<i2").tobytes()))
    return sums


@pytest.mark.parametrize(("folder", "pin"), [("v1", "fingerprints"), ("v2", "fingerprints-2")])
def test_every_stored_model_keeps_its_fingerprint_and_saving_it_again_does_too(
    pinned, stored, folder, pin, tmp_path
):
    models = {path.stem: myoedge.load_model(path) for path in sorted(stored.with_name(folder).rglob("*.myo"))}
    now = {name: f"{model.fingerprint:08x}" for name, model in models.items()}
    assert now == pinned(pin, lambda: now)
    for model in models.values():
        assert myoedge.load_model(myoedge.save_model(model, tmp_path / "m")).fingerprint == model.fingerprint


def test_a_stored_model_at_another_steadiness_is_the_model_that_it_was(pinned, later):
    now = {}
    for name in ("default", "taught", "uno/unsteadied", "envelope/envelope"):
        path = later / f"{name}.myo"
        model = myoedge.load_model(path)
        (take,) = model.load(path.with_name("recording.csv")).recordings
        for steadiness in (0.25, 1.5):
            adjusted = myoedge.adjust(model, steadiness=steadiness)
            decisions = adjusted.decide_recording(take)
            steadied = np.array([decisions.action, decisions.confidence], "<i2").tobytes()
            now[f"{name} {steadiness}"] = [f"{adjusted.fingerprint:08x}", zlib.crc32(steadied)]
    assert now == pinned("adjusted-2", lambda: now)


def test_a_stored_rig_keeps_its_hands_fingerprint(pinned, later):
    pairs = {"rig": "default", "uno/pins": "uno/teachable", "uno/pca9685": "uno/steadiest"}
    now = {
        rig: f"{myoedge.plan_hand(later / f'{model}.myo', later / f'{rig}.toml').fingerprint:08x}"
        for rig, model in pairs.items()
    }
    assert now == pinned("hands-2", lambda: now)


def test_every_released_feature_keeps_its_arithmetic(pinned):
    """A stored model names its features, so one that is computed in another way needs a new name."""
    then = pinned("features", lambda: {name: checksums(name) for name in FEATURES})
    assert {name: checksums(name) for name in then} == then


def test_the_features_that_came_later_keep_theirs_too(pinned):
    first = pinned("features", dict)
    then = pinned("features-2", lambda: {name: checksums(name) for name in FEATURES if name not in first})
    assert {name: checksums(name) for name in then} == then
    sets = pinned(
        "feature-sets-2", lambda: {name: SETS[name] for name in SETS.keys() - pinned("feature-sets", dict)}
    )
    assert {name: list(expand([name])) for name in sets} == sets


def test_every_released_set_keeps_its_features(pinned):
    then = pinned("feature-sets", lambda: SETS)
    assert {name: list(expand([name])) for name in then} == then
