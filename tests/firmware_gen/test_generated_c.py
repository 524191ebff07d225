import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import myoedge
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.model import STAGES
from support import needs
from support.models import hostile_signals, small_dataset, small_model
from support.native import STRICT, assert_c_equals_reference, run

EVERYTHING = {
    "filter.bandpass_hz": [20, 200],
    "filter.order": 4,
    "filter.notch_hz": 50,
    "features.channels": [3, 1],
    "control.vote": 3,
    "control.reject": 0.8,
    "control.rest_gate": 2,
    "control.proportional": True,
}

RECIPES = st.fixed_dictionaries(
    {
        "window.length_ms": st.integers(20, 250),
        "window.step_ms": st.integers(4, 130),
        "filter.bandpass_hz": st.just("off")
        | st.tuples(st.integers(2, 90), st.just(0) | st.integers(100, 245)),
        "filter.order": st.integers(1, 6),
        "filter.notch_hz": st.sampled_from(["off", 50, 60]),
        "features.names": st.lists(
            st.sampled_from(["mav", "rms", "wl", "zc", "ssc"]), min_size=1, unique=True
        ),
        "features.log": st.booleans(),
        "features.scaling": st.sampled_from(["z-score", "min-max"]),
        "features.top_k": st.none() | st.integers(1, 4),
        "control.vote": st.integers(1, 6),
        "control.reject": st.sampled_from([0, 0.6, 0.95]),
        "control.rest_gate": st.sampled_from([0, 3]),
        "control.proportional": st.booleans(),
    }
)


def with_bits(dataset, bits, centre):
    recordings = (
        replace(
            each,
            samples=np.clip((each.samples - 2048) * 2.0 ** (bits - 11) + centre, -32768, 32767).astype(
                np.int16
            ),
        )
        for each in dataset.recordings
    )
    return replace(dataset, recordings=tuple(recordings))


@settings(max_examples=30)
@given(RECIPES, st.integers(1, 5), st.integers(8, 16), st.sampled_from([0, 512, -9000]), st.data())
def test_c_equals_the_reference_for_any_recipe_and_signal(recipe, channels, bits, centre, data):
    dataset = with_bits(small_dataset(channels), bits, centre)
    try:
        model = small_model(recipe, dataset)
    except myoedge.InputError:
        reject()
    real = np.vstack([each.samples[250:] for each in dataset.recordings[:6]])
    assert_c_equals_reference(model, np.vstack([data.draw(hostile_signals(channels, 1000)), real]))


@pytest.mark.parametrize("changes", [{}, {"classifier.name": "forest"}])
def test_the_plain_paths_equal_the_reference_with_all_of_control(changes):
    counts = np.vstack([each.samples for each in small_dataset(seed=1).recordings])
    model = small_model(EVERYTHING | changes)
    assert set(model.decide(counts).labels) >= {-1, model.control.rest}
    assert_c_equals_reference(model, counts, flags=["-DMYOEDGE_PLAIN"])


@pytest.mark.parametrize(
    "compiler",
    [
        ["gcc", "-std=c99", "-O2"],
        ["gcc", "-std=c99", "-O0"],
        ["g++", "-x", "c++", "-std=c++11", "-O2"],
        ["arm-none-eabi-gcc", "-std=c99", "-Os", "-mthumb", "-mcpu=cortex-m0plus"],
        ["arm-none-eabi-gcc", "-std=c99", "-O0", "-mthumb", "-mcpu=cortex-m4"],
        ["avr-gcc", "-std=c99", "-Os", "-mmcu=atmega328p"],
        ["zig", "-std=c99", "-O2", "-target", "thumb-freestanding-eabi", "-mcpu=cortex_m33+dsp"],
    ],
    ids=" ".join,
)
def test_the_c_compiles_without_a_warning(tmp_path, compiler):
    myoedge.export(small_model(EVERYTHING), tmp_path, name="hand")
    name, *flags = compiler
    zig = name == "zig" and pytest.importorskip("ziglang")
    run(
        [
            *([sys.executable, "-m", "ziglang", "cc"] if zig else [needs.tool(name)]),
            *flags,
            *STRICT,
            "-c",
            "hand.c",
        ],
        cwd=tmp_path,
    )
    assert (tmp_path / "hand.o").exists()


@pytest.mark.parametrize(
    "compiler", [["arm-none-eabi-gcc", "-mthumb", "-mcpu=cortex-m4"], ["avr-gcc", "-mmcu=atmega328p"]]
)
def test_the_c_needs_no_library_and_keeps_nothing_in_ram(tmp_path, compiler):
    myoedge.export(small_model(EVERYTHING), tmp_path, name="hand")
    run([needs.tool(compiler[0]), *compiler[1:], "-Os", "-c", "hand.c"], cwd=tmp_path)
    tools = compiler[0].removesuffix("gcc")
    assert [
        name for name in run([f"{tools}nm", "-u", "hand.o"], cwd=tmp_path).split()[1::2] if name[:2] != "__"
    ] == []
    sizes = dict(
        line.split()[:2] for line in run([f"{tools}size", "-A", "hand.o"], cwd=tmp_path).splitlines() if line
    )
    in_ram = [".data", ".bss", *([".rodata"] if tools == "avr-" else [])]
    assert [sizes.get(section, "0") for section in in_ram] == ["0"] * len(in_ram)


def test_two_models_with_awkward_labels_link_into_one_program(tmp_path):
    labels = ('a "b" */ c\\', "/* ??/", "a-b", "a b", "握る\n", "%s")
    first = small_model(dataset=replace(small_dataset(), classes=labels))
    myoedge.export(first, tmp_path, name="left")
    myoedge.export(small_model(EVERYTHING), tmp_path, name="Right2")
    (tmp_path / "main.c").write_text("""#include <stdio.h>
        #include "left.h"
        #include "Right2.h"
        int main(void) {
            const char *const names[] = LEFT_LABELS;
            for (int i = 0; i < LEFT_CLASSES; i++) printf("%s|", names[i]);
            return !(left_self_test() && Right2_self_test() && RIGHT2_CLASS_REST == 5);
        }""")
    run([needs.tool("gcc"), "-std=c99", *STRICT, "main.c", "left.c", "Right2.c"], cwd=tmp_path)
    assert run([tmp_path / "a.out"]).split("|")[:-1] == list(labels)


def test_the_header_names_the_cause_of_a_fault(tmp_path):
    myoedge.export(small_model(), tmp_path, name="hand")
    (tmp_path / "main.c").write_text("""#include <stdio.h>
        #include "hand.h"
        int main(void) {
            static const char *const causes[] = HAND_FAULTS;
            static const int16_t frozen[HAND_CHANNELS] = {900, 900, 900};
            hand_state_t state;
            hand_decision_t decision;
            hand_init(&state);
            for (int i = 0; i < 10 * HAND_WINDOW; i++) hand_push(&state, frozen, &decision);
            printf("%s %d%d%d%d%d", causes[decision.fault], MYOEDGE_FAULT_NONE, MYOEDGE_FAULT_RAIL,
                   MYOEDGE_FAULT_STUCK, MYOEDGE_FAULT_HUM, MYOEDGE_FAULT_NOISE);
            return 0;
        }""")
    run([needs.tool("gcc"), "-std=c99", *STRICT, "main.c", "hand.c"], cwd=tmp_path)
    assert run([tmp_path / "a.out"]) == "stuck 01234"


@pytest.mark.parametrize("changes", [{}, {"control.steadiness": 0}, {"health.enabled": False}])
def test_a_decisions_field_is_written_once_and_no_constant_cancels(changes):
    source = generate_c(small_model({"features.names": ["share"]} | changes), "hand")["hand.c"]
    decide = source.partition("void hand_decide(")[2].partition("\n}")[0]
    written = re.findall(r"^    out->(\w+) = ", decide, re.MULTILINE)
    assert "fault" in written and len(written) == len(set(written))
    assert ("action" in written) == ("control.steadiness" in changes)
    # A share is one mean over another, so the window's length drops out.
    assert "LOG2_WINDOW" not in source


def test_the_reference_and_the_c_both_follow_the_table_of_stages(monkeypatch):
    model = small_model(EVERYTHING | {"control.reject": 0.999, "control.rest_gate": 30})
    counts = np.concatenate([each.samples[:300] for each in small_dataset().recordings])
    before = model.decide(counts).labels
    names = [name for name in STAGES if name != "vote"]
    names.insert(names.index("label_rules"), "vote")
    for module in ("myoedge.model", "myoedge.firmware_gen.c.assembly"):
        monkeypatch.setattr(f"{module}.STAGES", {name: STAGES[name] for name in names})
    assert (model.decide(counts).labels != before).any()
    assert_c_equals_reference(model, counts)


def test_the_self_test_fails_when_a_weight_is_wrong(tmp_path):
    model = small_model()
    myoedge.export(model, tmp_path, name="hand")
    source, weight = (tmp_path / "hand.c").read_text(), model.classifier.weights[0, 0]
    (tmp_path / "hand.c").write_text(source.replace(f"{{{weight}, ", f"{{{weight ^ 1}, "))
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "hand.h"\nint main(void) { printf("%d", hand_self_test()); }'
    )
    run([needs.tool("gcc"), "main.c", "hand.c"], cwd=tmp_path)
    assert run([tmp_path / "a.out"]) == "0"


def test_the_cmake_file_builds_a_library(tmp_path):
    myoedge.export(small_model(), tmp_path / "model", name="hand")
    (tmp_path / "main.c").write_text('#include "hand.h"\nint main(void) { return !hand_self_test(); }')
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(app C)\nadd_subdirectory(model)\n"
        "add_executable(app main.c)\ntarget_link_libraries(app hand_model)\n"
    )
    run([needs.tool("cmake"), "-B", "out"], cwd=tmp_path)
    run(["cmake", "--build", "out"], cwd=tmp_path)
    assert run([tmp_path / "out" / "app"]) == ""


@pytest.mark.parametrize(
    "name", ["", "2hands", "my hand", 'a"b', "a*/b", "../up", "hé", "_x", "stdint", "myoedge_base", "x\n"]
)
def test_a_name_that_cannot_be_used_is_refused_with_one_that_can(tmp_path, name):
    with pytest.raises(myoedge.InputError, match="Try name") as refusal:
        myoedge.export(small_model(), tmp_path, name=name)
    assert not list(tmp_path.iterdir())
    assert myoedge.export(small_model(), tmp_path, name=str(refusal.value).split()[-1].rstrip("."))
