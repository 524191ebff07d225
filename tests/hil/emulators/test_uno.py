"""sim-uno: its counter, its limits, and what runs on it."""

from dataclasses import replace

import numpy as np
import pytest

from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.firmware import build_firmware
from myoedge.board.catalogue.load import find_board
from myoedge.classifiers.cnn.options import LayerOptions
from myoedge.classifiers.table import METHODS
from myoedge.core.errors import InputError
from myoedge.firmware_gen.c.generate import kernel_files
from myoedge.hil.replay.costs import excerpt
from myoedge.hil.replay.run import replay
from support import uno
from support.link import shared_model, short_dataset
from support.models import small_dataset, small_model
from support.networks import feature_model, signal_model
from support.reference import workload

CYCLES_A_STEP = 16_000_000 // 20
REFERENCE_CYCLES = 406_069

# Each also has another filter and other features, so that few builds reach many kernels.
RECIPES = {
    "lda": {"features.names": ["tdd"], "control.vote": 3, "control.reject": 0.5},
    "logistic": {"features.names": ["ar-rms"], "filter.order": 1, "control.proportional": True},
    "svm-linear": {"features.names": ["sntdf"], "filter.bandpass_hz": [2, 0], "filter.notch_hz": 60},
    "svm-rbf": {"filter.bandpass_hz": [30, 90], "filter.order": 3, "filter.clamp": 500},
    "knn": {"filter.bandpass_hz": "off", "filter.notch_hz": "off"},
    "forest": {"classifier.max_nodes": 300, "features.names": ["mnf", "mdf", "rms"]},
    "bagged-trees": {"classifier.max_nodes": 300, "filter.clamp": 65536, "features.names": ["myo"]},
    "boosted-trees": {"classifier.rounds": 4, "filter.bandpass_hz": [5, 40]},
}
LAYERS = (LayerOptions("depthwise", 2, 3), LayerOptions("average", width=4), LayerOptions("conv", 4, 2))
NETWORKS = {
    "cnn": lambda: signal_model(LAYERS, 48, 24, 24),
    "cnn-features": lambda: feature_model((LayerOptions("conv", 4, 3), LayerOptions("max", width=2))),
}
ARITHMETIC = """#include "myoedge_filter.h"
static const int32_t VALUES[] = {%s};
static void send(uint32_t x) { Serial.write((const uint8_t *)&x, 4); }
void setup() {
  Serial.begin(1000000);
  for (volatile int32_t x : VALUES) {
    %s
    for (volatile uint8_t bits = 0; bits < 32; bits++) send(myoedge_shift_right(x, bits));
    for (volatile int32_t factor : VALUES) send(myoedge_multiply_add(x, factor, x));
  }
}
void loop() { analogRead(A0); analogRead(A1); }"""


@pytest.fixture(autouse=True)
def tools():
    uno.bench()


def in_decide(statement):
    def edit(sources):
        head, call, rest = sources["model.c"].partition("void model_decide(")
        return sources | {"model.c": head + call + rest.replace("{", "{" + statement, 1)}

    return edit


def costs(result):
    return np.concatenate([each.costs for each in result.replayed])


def test_the_reference_workload_takes_under_three_quarters_of_the_clock_and_fits_the_ram():
    model, _, test = workload().reference_workload()
    result = replay(model, excerpt(model, test, steps=1), "sim-uno", compiler="arduino-builder", timeout_s=60)
    assert (result.failures, result.decisions) == ((), 14)
    assert result.cost.max <= min(0.75 * CYCLES_A_STEP, 1.02 * REFERENCE_CYCLES)
    assert result.image.ram_bytes + result.stack_bytes < 0.875 * 2048  # With action, health and the link.


@pytest.mark.parametrize("name", [name for name in METHODS if name != "direct"])
def test_every_classifier_is_bit_exact_on_gestures_and_on_full_scale_noise(name):
    model = NETWORKS[name]() if name in NETWORKS else small_model({"classifier.name": name} | RECIPES[name])
    dataset = excerpt(model, small_dataset(), steps=1)
    noise = np.random.default_rng(0).integers(-32768, 32768, dataset.recordings[0].samples.shape, np.int16)
    dataset = replace(
        dataset, recordings=(*dataset.recordings, replace(dataset.recordings[0], samples=noise))
    )
    result = replay(model, dataset, "sim-uno", timeout_s=60)
    assert (result.failures, result.decisions) == ((), 14)
    assert [note for note in result.notes if "fault" not in note] == []  # Such noise is one.


def test_the_avr_products_and_shifts_equal_pythons():
    values = [
        0,
        1,
        -1,
        255,
        -256,
        14706,
        -3443,
        65536,
        -0x10001,
        0x12345678,
        -0x6543210F,
        2**31 - 1,
        -(2**31),
    ]
    constant = [f"send(myoedge_shift_right(x, {bits}));" for bits in range(32)]
    constant += [f"send(myoedge_multiply_add(0x89ABCDEF, {factor % 2**32}UL, x));" for factor in values]
    sketch = ARITHMETIC % (", ".join(f"(int32_t){x % 2**32}UL" for x in values), "\n".join(constant))
    image = build_sketch(find_board("uno"), sketch, kernel_files(["myoedge_filter.h"]))
    expected = []
    for x in values:
        shifts = [x >> bits for bits in range(32)]
        expected += [*shifts, *(0x89ABCDEF + k * x for k in values), *shifts, *(x + k * x for k in values)]
    sent = np.frombuffer(uno.fed(image.form(".hex"), np.zeros((2, 2)))[0], "<u4")
    assert sent.tolist() == [value % 2**32 for value in expected]


def test_cycles_are_exact_across_the_timers_overflows():
    def delayed(cycles):
        edit = in_decide(f"__builtin_avr_delay_cycles({cycles});")
        return costs(replay(shared_model(), short_dataset(), "sim-uno", edit=edit, timeout_s=60))

    assert set(delayed(723_457) - delayed(300_000)) == {423_457}


def test_a_stack_that_reaches_the_data_is_named_and_is_no_mismatch():
    deep = in_decide("volatile char deep[1500]; for (int i = 0; i < 1500; i++) deep[1499] = 0;")
    result = replay(shared_model(), short_dataset(), "sim-uno", edit=deep, timeout_s=60)
    assert "ran out of RAM" in result.error
    assert (result.passed, result.mismatches) == (False, 0)


@pytest.mark.parametrize(
    ("statement", "memory"),
    [
        ("static volatile char wide[1400]; wide[0]++;", "RAM"),
        ("static volatile char wide[4000]; wide[0]++;", "RAM"),
        ('__asm__ volatile(".fill 17000, 2, 0");', "flash"),
    ],
)
def test_firmware_that_outgrows_the_chip_is_refused(statement, memory):
    with pytest.raises(InputError, match=f"the firmware needs .*{memory}.* sim-uno has.*\nUse fewer"):
        build_firmware(shared_model(), find_board("sim-uno"), edit=in_decide(statement))


def test_a_mega_passes_and_refuses_tables_that_it_cannot_reach():
    mega = replace(find_board("mega"), emulator="simavr")
    result = replay(shared_model(), short_dataset(), mega, timeout_s=60)
    assert (result.failures, result.feed) == ((), "step")
    tables = "".join(
        f'static const char t{n}[25000] PROGMEM = {{{n}}}; __asm__ volatile("" :: "z"(t{n}));'
        for n in range(3)
    )
    with pytest.raises(InputError, match="more than the 64 kB"):
        build_firmware(shared_model(), mega, edit=in_decide(tables))
