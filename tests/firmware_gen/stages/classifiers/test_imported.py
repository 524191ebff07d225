"""The C of an imported network equals its reference, and computes only what each step changes."""

from dataclasses import replace

import numpy as np
import pytest

from myoedge.adaptation.adjustment import adjust
from myoedge.classifiers.imported.graph import Intake
from myoedge.firmware_gen.stages.classifiers.imported.schedule import plan_tensors, products
from support.classifiers import replayed
from support.imported import NETWORKS, four_gestures, imported, signal
from support.native import assert_c_equals_reference


def bare(model):
    """Without the stages after the label, which take longer to compile than the network."""
    return replace(model, health=None, patterns=None, steadying=None)


@pytest.mark.parametrize(
    ("name", "step", "flags"),
    [
        ("gated", 60, ()),
        ("odd-widths", 12, ()),
        ("dilated-image", 6, ()),
        ("residual", 7, ("-DMYOEDGE_PLAIN",)),
    ],
)
def test_the_c_equals_the_reference_under_sanitizers(name, step, flags):
    assert_c_equals_reference(bare(imported(name, step)), signal(), flags=flags)


QUICK = [("strided", "emu-m0"), ("causal", "emu-m4")]
OTHERS = [(name, board) for name in NETWORKS for board in ("emu-m0", "emu-m4") if (name, board) not in QUICK]


@pytest.mark.parametrize(
    ("name", "board"), [*QUICK, *(pytest.param(*each, marks=pytest.mark.matrix) for each in OTHERS)]
)
def test_a_board_has_no_mismatch(name, board):
    model, dataset = bare(imported(name)), four_gestures()
    noisy = replace(dataset.recordings[0], samples=signal(100), labels=np.zeros(200, np.int16))
    replayed(model, replace(dataset, recordings=(noisy,)), board)


def test_thresholds_that_no_line_gives_are_looked_up_and_probabilities_are_rejected():
    model = adjust(bare(imported("plain")), reject=0.3)
    bent = np.arange(-127, 128, dtype=np.int32) * 3 + np.arange(255, dtype=np.int32) % 2
    model = replace(
        model, classifier=replace(model.classifier, intake=Intake((5, -5, 0, 1), bent, 1 / 3, 0.0))
    )
    assert 0 < (model.decide(signal()).labels < 0).mean() < 1
    assert_c_equals_reference(model, signal())


def test_a_step_computes_the_new_columns_and_those_that_touch_padding():
    def computed(name, step):
        return [each.computed for each in plan_tensors(imported(name).classifier.layers, 48, 4, step)[1:]]

    # Conv1D(5) makes 44 columns, the pool 22, and Conv1D(3) 20.
    assert computed("plain", 12)[:3] == [[range(32, 44)], [range(16, 22)], [range(14, 20)]]
    assert computed("plain", 7)[:3] == [[range(37, 44)], [range(22)], [range(20)]]
    assert computed("residual", 12)[:2] == [[range(1), range(35, 48)], [range(2), range(34, 48)]]


@pytest.mark.parametrize("name", NETWORKS)
def test_every_network_streams(name):
    layers = imported(name).classifier.layers
    streamed, whole = products(layers, plan_tensors(layers, 48, 4, 12))
    assert streamed < 0.6 * whole
