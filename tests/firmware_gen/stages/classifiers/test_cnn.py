"""The streaming C of a CNN equals the reference, which runs on each whole window."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myoedge.classifiers.cnn.architecture import default_signal_layers, plan_shapes
from myoedge.classifiers.cnn.network import MAX_BIAS, MAX_SHIFT, MIN_SHIFT
from myoedge.classifiers.cnn.options import LayerOptions
from myoedge.core.geometry import Geometry
from myoedge.data.arrays import from_arrays
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.firmware_gen.export import export
from myoedge.firmware_gen.stages.classifiers.cnn.schedule import plan_buffers
from support import needs
from support.classifiers import replayed
from support.models import hostile_signals
from support.native import STRICT, assert_c_equals_reference, run
from support.networks import (
    FEATURES,
    REFERENCE_CONVOLUTION,
    busy_counts,
    feature_model,
    layer_lists,
    signal_model,
    signal_models,
)

EVERY_KERNEL = (
    LayerOptions("depthwise", 2, 3),
    LayerOptions("average", width=4, stride=5),
    LayerOptions("conv", 5, 3, relu=False),
    LayerOptions("depthwise", 2, 2, relu=False),
    LayerOptions("max", width=2, stride=1),
    LayerOptions("average", width=3),
)


def default_model(window, step, block, channels=3, rate_hz=500):
    layers = default_signal_layers(Geometry(rate_hz, window, step, block), channels)
    return signal_model(layers, window, step, block, channels, rate_hz=rate_hz)


def on_board(model, board, compiler=None):
    counts = busy_counts(model)
    dataset = from_arrays(counts, [model.classes[0]] * len(counts), model.rate_hz)
    return replayed(model, dataset, board, compiler=compiler)


def check_on_busy_and_hostile_signals(model, data):
    counts = busy_counts(model)
    assert_c_equals_reference(
        model, np.vstack([counts, data.draw(hostile_signals(model.channels, len(counts)))])
    )


@settings(max_examples=20)
@given(signal_models(), st.data())
def test_any_network_on_the_signal_streams_exactly(model, data):
    check_on_busy_and_hostile_signals(model, data)


@settings(max_examples=5)
@given(layer_lists(FEATURES), st.integers(0, 999), st.data())
def test_any_network_on_the_features_is_exact(layers, seed, data):
    check_on_busy_and_hostile_signals(feature_model(layers, seed), data)


@pytest.mark.parametrize(
    ("window", "step", "block"),
    [(50, 10, 10), (50, 20, 10), (30, 70, 10), (40, 40, 40), (25, 5, 5), (12, 1, 1)],
)
def test_the_default_network_streams_at_any_step(window, step, block):
    model = default_model(window, step, block)
    assert len(np.unique(model.decide(busy_counts(model)).scores, axis=0)) == 7
    assert_c_equals_reference(model, busy_counts(model))


@pytest.mark.parametrize(("sign", "shift"), [(1, MIN_SHIFT), (-1, MAX_SHIFT)])
def test_the_largest_sums_do_not_overflow(sign, shift):
    layers = [LayerOptions("depthwise", 64, 2), LayerOptions("average", width=1)]
    model = signal_model(layers, 129, 129, 129, channels=2)
    assert model.classifier.shapes[-1].taps == 16384

    def extreme(layer, sign):
        bias = np.full_like(layer.bias, sign * MAX_BIAS * layer.shape.learns)
        return replace(
            layer,
            weights=np.full_like(layer.weights, sign * 127),
            bias=bias,
            shifts=np.full_like(layer.shifts, shift),
        )

    layers = tuple(map(extreme, model.classifier.layers, (1, 1, sign)))
    model = replace(model, classifier=replace(model.classifier, layers=layers))
    assert (model.decide(busy_counts(model, 1)).scores == (127 if sign > 0 else -128)).all()
    assert_c_equals_reference(model, busy_counts(model, 1))


def test_each_layer_computes_only_its_new_columns():
    layers = [LayerOptions("conv", 4, 10), LayerOptions("max", width=5), LayerOptions("conv", 4, 3, stride=3)]
    shapes = plan_shapes(layers, 200, 8, 3)
    # The strides come to 1, 5 and 15. The last does not divide 50, so all 12 of that layer's columns are new.
    assert [each.fresh for each in plan_buffers(shapes, 50, 50)] == [50, 50, 10, 12, 1]
    assert [each.fresh for each in plan_buffers(shapes, 30, 30)] == [30, 30, 6, 2, 1]


@pytest.mark.parametrize("board", ["emu-m0", "emu-m4"])
@settings(max_examples=4)
@given(model=signal_models())
def test_the_fast_paths_are_exact_for_any_network(board, model):
    on_board(model, board)


@pytest.mark.parametrize("board", ["emu-m0", "emu-m4"])
@pytest.mark.parametrize("compiler", ["ziglang", "arm-none-eabi-gcc"])
def test_every_kernel_is_exact_with_both_compilers(board, compiler):
    needs.tool("arm-none-eabi-gcc")
    model = signal_model(EVERY_KERNEL, 61, 10, 1)
    assert "myoedge_levels.h" in generate_c(model, "hand")
    on_board(model, board, compiler)


@pytest.mark.parametrize(
    "compiler",
    [
        "g++ -x c++ -O2",
        "avr-gcc -std=c99 -mmcu=atmega2560 -Os",
        "arm-none-eabi-gcc -std=c99 -mthumb -mcpu=cortex-m0 -O0",
        "arm-none-eabi-gcc -std=c99 -mthumb -mcpu=cortex-m4 -O3",
        "zig -target thumb-freestanding-eabi -mcpu=cortex_m0plus -O0 -fno-sanitize=undefined",
        "zig -target thumb-freestanding-eabi -mcpu=cortex_m4 -Os",
    ],
)
def test_the_c_builds_without_a_warning(compiler, tmp_path):
    tool, *flags = compiler.split()
    command = (
        [sys.executable, "-m", pytest.importorskip("ziglang").__name__, "cc"]
        if tool == "zig"
        else [needs.tool(tool)]
    )
    export(signal_model(EVERY_KERNEL, 60, 10, 5), tmp_path, name="hand")
    run([*command, *flags, *STRICT, "-ffreestanding", "-c", "hand.c"], cwd=tmp_path)


@pytest.mark.parametrize(("board", "most"), [("emu-m0", 321_000), ("emu-m4", 150_000)])
def test_the_reference_convolution_stays_cheap(board, most):
    changes = {"filter.order": 4, "filter.notch_hz": 50}
    model = signal_model(REFERENCE_CONVOLUTION, 200, 50, 50, channels=8, rate_hz=1000, changes=changes)
    assert on_board(model, board).cost.max <= most


@pytest.mark.parametrize(("board", "most"), [("emu-m0", 97_000), ("emu-m4", 40_000)])
def test_the_default_network_stays_small_and_cheap(board, most):
    """Without the action and the fault checks, whose costs have tests of their own."""
    model = replace(default_model(250, 50, 50, channels=10, rate_hz=1000), health=None, steadying=None)
    result, estimate = on_board(model, board), footprint(model)
    assert result.cost.max <= most
    assert result.flash_bytes == pytest.approx(estimate.flash_bytes, rel=0.25)
    assert result.ram_bytes == pytest.approx(estimate.ram_bytes, rel=0.15)
    assert result.flash_bytes < 10_000
    assert result.ram_bytes < 2048
