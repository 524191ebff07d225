"""The generated C on both of Raspberry Pi OS's architectures, under qemu-user."""

import functools
import subprocess
from pathlib import Path

import numpy as np
import pytest

from myoedge.firmware_gen.export import export
from support import native, needs
from support.models import small_dataset, small_model
from support.motion import posed
from support.networks import REFERENCE_CONVOLUTION, signal_model

TARGETS = {
    "aarch64": ("aarch64-linux-gnu-gcc", "qemu-aarch64"),
    "armhf": ("arm-linux-gnueabihf-gcc", "qemu-arm"),
}
CONTROL = {"control.vote": 3, "control.reject": 0.6, "control.proportional": True}
MODELS = {
    "default": lambda: small_model(
        {"features.names": ["default"], "motion.fusion": "learnt", **CONTROL}, posed(sensors=2, fist=40)
    ),
    "svm": lambda: small_model({"features.names": ["ar-rms", "mnf"], "classifier.name": "svm-rbf"}),
    "forest": lambda: small_model({"classifier.name": "forest"}),
    "cnn": lambda: signal_model(REFERENCE_CONVOLUTION, 50, 25, 25),
}


@functools.cache
def trained(name):
    return MODELS[name]()


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("name", MODELS)
def test_the_generated_c_is_bit_exact(tmp_path, name, target):
    compiler, emulator = map(needs.tool, TARGETS[target])
    model, recording = trained(name), posed(small_dataset(), sensors=2, fist=40).recordings[1]
    extremes = np.random.default_rng(0).choice([-32768, 0, 32767], (250, 3))
    counts, motion = (
        np.concatenate([recording.samples, extremes]).astype(np.int16),
        model.front.motion_of(recording),
    )
    export(model, tmp_path, name="hand")
    sources = [Path(native.__file__).with_name("driver.c"), "hand.c"]
    subprocess.run(
        [compiler, "-O2", "-static", *native.STRICT, "-I.", *sources], cwd=tmp_path, check=True, timeout=900
    )
    native.assert_c_equals_reference(model, counts, motion, command=[emulator, tmp_path / "a.out"])
