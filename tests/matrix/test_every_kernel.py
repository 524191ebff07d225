"""Every kernel, compiled for every core at every level of optimisation, and replayed as Arduino's cores build it.

It takes minutes, so it runs only when asked for: ``pytest -m matrix``. A new kernel needs a line in ``CASES``.
"""

import functools
from dataclasses import dataclass, replace

import pytest

import myoedge
from myoedge.board.build.cores import CORES
from myoedge.board.build.firmware import sources_of
from myoedge.board.build.tools import run_tool, zig_compiler
from myoedge.board.catalogue.load import find_board
from myoedge.classifiers.cnn.options import LayerOptions
from myoedge.features.catalogue import FEATURES
from myoedge.hil.replay.costs import excerpt
from support import needs, uno
from support.envelopes import holds
from support.hands import GRIPPER, hand_of
from support.imported import four_gestures, imported
from support.models import small_dataset, small_model
from support.motion import posed
from support.native import STRICT
from support.networks import feature_model, signal_model

pytestmark = pytest.mark.matrix


@dataclass(frozen=True)
class Case:
    model: object
    dataset: object = None
    """What it is replayed on, if not ``small_dataset()``."""
    hand: object = None


def trained(changes, dataset=None, rig=None):
    model = small_model(changes, dataset)
    return Case(model, dataset, rig and hand_of(rig, model))


CONTROL = {"control.proportional": True, "control.reject": 0.6, "control.vote": 3, "control.rest_gate": 0.1}
SITES = {"rest": (60, 60), "close": (660, 90), "open": (90, 660)}
LONG = {"window.length_ms": 200}
BAGS = {"classifier": {"name": "boosted-trees", "rounds": 2, "bags": 2}}
IMUS = {"motion.fusion": "both", "motion.rules": [{"gesture": "flex", "above_deg": 30}]}
LAYERS = (
    LayerOptions("conv", 5, 3), LayerOptions("max", width=2), LayerOptions("depthwise", 1, 2, relu=False),
    LayerOptions("average", width=2), LayerOptions("depthwise", 2, 3), LayerOptions("average"),
)  # fmt: skip
LEVELS_FIRST = (
    LayerOptions("depthwise", 2, 3),
    LayerOptions("average", width=8, stride=10),
    LayerOptions("conv", 4),
)

CASES = {
    "defaults-with-a-hand": lambda: trained({"features.names": ["default"], **CONTROL}, rig=GRIPPER),
    "grasp-27-svm": lambda: trained({"features.names": ["grasp-27"], **LONG, "classifier.name": "svm-rbf"}),
    "every-feature": lambda: trained({"features.names": list(FEATURES), **LONG}),
    "direct": lambda: Case(myoedge.train(holds(SITES), {"classifier.name": "direct"}), holds(SITES)),
    "compact-knn": lambda: trained({"features.names": ["compact"], "classifier.name": "knn"}),
    "imus-trees": lambda: trained(BAGS | IMUS, posed(sensors=2, flex=60)),
    "teachable": lambda: trained({"teaching.enabled": True, **CONTROL}),
    "cnn": lambda: Case(signal_model(LAYERS, 50, 10, 10)),
    "cnn-levels": lambda: Case(signal_model(LEVELS_FIRST, 50, 10, 10)),
    "cnn-features": lambda: Case(feature_model(LAYERS[:2])),
    "imported-residual": lambda: Case(imported("residual"), four_gestures()),
    "imported-image": lambda: Case(imported("image"), four_gestures()),
}  # fmt: skip
TARGETS = ("cortex-m0plus", "cortex-m3", "cortex-m4", "cortex-m7", "cortex-m33", "rv32imc", "avr")
LEVELS = ("-Os", "-O2", "-O3", "-Og")


@functools.cache
def case(name):
    return CASES[name]()


def sources(name):
    return sources_of(case(name).model, case(name).hand)


def compiler(core):
    if core == "avr":
        return [needs.tool("avr-gcc"), "-mmcu=atmega2560"]
    if core == "rv32imc":
        return [*zig_compiler(), *CORES[core].flags["ziglang"], "-ffreestanding", "-g0"]
    return [needs.tool("arm-none-eabi-gcc"), *CORES[core].flags["arm-none-eabi-gcc"]]


def board(core):
    if core == "avr":
        uno.bench()
        return replace(find_board("mega"), emulator="simavr")
    if core == "rv32imc":
        return replace(find_board("emu-rv32"), optimisation="-Os")
    return replace(find_board("emu-m7"), core=core, compiler="arm-none-eabi-gcc", optimisation="-Os")


def test_every_kernel_is_in_some_case():
    kernels = {path.name for path in (needs.ROOT / "firmware_gen" / "kernels").glob("*.h")}
    assert kernels - {file for name in CASES for file in sources(name)} == set(), "add a line to CASES"


@pytest.mark.parametrize("core", TARGETS)
@pytest.mark.parametrize("name", CASES)
def test_it_compiles_with_no_warning_and_the_small_build_has_no_mismatch(name, core, tmp_path):
    files, chosen = sources(name), case(name)
    for file, text in files.items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    for level in LEVELS:
        for unit in (file for file in files if file.endswith(".c")):
            assert (
                run_tool([*compiler(core), "-std=c99", level, *STRICT, "-c", unit, "-o", "a.o"], tmp_path)
                == ""
            )
    dataset = excerpt(chosen.model, chosen.dataset or small_dataset(), steps=2)
    result = myoedge.replay(chosen.model, dataset, board(core), hand=chosen.hand, timeout_s=120)
    assert (result.failures, result.mismatches, result.self_test) == ((), 0, True)
    assert result.decisions >= 6
