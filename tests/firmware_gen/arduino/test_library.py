"""The exported library, as the Arduino IDE takes it."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import myoedge
from myoedge.firmware_gen.arduino.sketches import live_sketch
from support import needs, uno
from support.classifiers import clouds, table_model
from support.hands import hand_of
from support.link import short_dataset
from support.models import small_dataset, small_model
from support.motion import posed
from support.native import run
from support.pi import write_rig

TWO_MODELS = """#include <hand.h>
#include <wrist.h>
void setup() {
  Serial.begin(115200);
  Serial.print(hand_self_test());
  Serial.print(wrist_self_test());
}
void loop() { analogRead(A0); analogRead(A1); }
"""


@pytest.fixture(scope="module")
def ide(tmp_path_factory):
    """A folder whose ``libraries`` has the library ``hand``, installed from its zip."""
    folder = tmp_path_factory.mktemp("ide")
    myoedge.export(uno.ten_bit_model(), folder / "export", "arduino", "hand")
    zipfile.ZipFile(folder / "export" / "hand.zip").extractall(folder / "libraries")
    return folder


def example(ide, title):
    return uno.built_by_the_ide(ide / f"libraries/hand/examples/{title}/{title}.ino", ide / "libraries", ide)


def tree(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_zip_is_the_folder_and_both_repeat_byte_for_byte(ide, tmp_path):
    assert tree(ide / "libraries" / "hand") == tree(ide / "export" / "hand")
    myoedge.export(uno.ten_bit_model(), tmp_path, "arduino", "hand")
    assert tree(tmp_path) == tree(ide / "export")


def test_the_manifests_have_what_the_specifications_require(ide):
    library = ide / "libraries" / "hand"
    properties = dict(
        line.split("=", 1) for line in (library / "library.properties").read_text().splitlines()
    )
    assert {"name", "version", "author", "maintainer", "sentence", "paragraph", "url"} <= set(properties)
    manifest = json.loads((library / "library.json").read_text())
    assert {"name", "version", "description", "keywords"} <= set(manifest)
    assert properties["includes"] == manifest["headers"] == "hand.h"
    assert (library / "src" / "hand.h").exists()


def test_the_live_example_decides_as_python_does(ide):
    model, frames = uno.ten_bit_model(), uno.gestures_in_turn(uno.ten_bit_dataset(), 100)
    lines = uno.fed(example(ide, "Live"), frames)[0].decode().splitlines()
    printed = [line for line in lines if line[0] != "#"]
    assert printed == [model.classes[label] for label in model.decide(frames).labels]


def test_the_hil_example_passes_a_replay(ide):
    with uno.plugged_in(example(ide, "HIL")) as port:
        result = myoedge.replay(
            uno.ten_bit_model(), short_dataset(uno.ten_bit_dataset()), "uno", port=port, timeout_s=60
        )
    assert (result.failures, result.cost.unit) == ((), "cycles")


def test_the_capture_example_is_recorded_with_the_rig_in_its_comment(ide, cli, tmp_path):
    comment = (ide / "libraries/hand/examples/Capture/Capture.ino").read_text().splitlines()
    rig = "\n".join(line.removeprefix("//     ") for line in comment if line.startswith("//     "))
    frames = (np.arange(1000)[:, None] + [0, 333, 666]) % 1000
    with uno.plugged_in(example(ide, "Capture"), frames) as port:
        done = cli("record", "--rig", write_rig(tmp_path, rig.replace("/dev/ttyACM0", port)), "-o", tmp_path / "a.csv",
                   "--gestures", "a,b", "--repetitions", 1, "--hold", 0.6, "--pause", 0, "--json")  # fmt: skip
    assert (done.code, done.json["lost"]) == (0, 0), done.err
    [recording] = myoedge.load(tmp_path / "a.csv").recordings
    assert len(recording.samples) >= 600
    expected = np.roll(frames, -recording.samples[0, 0], axis=0)
    np.testing.assert_array_equal(recording.samples[:600], expected[:600])


def test_two_models_link_into_one_sketch_and_pass_their_self_tests(ide):
    changes = {"classifier": {"name": "forest", "trees": 4, "depth": 4}, "features.names": ["rms", "wl"]}
    myoedge.export(small_model(changes, small_dataset(2, 200)), ide / "libraries", "arduino", "wrist")
    (ide / "both").mkdir()
    (ide / "both" / "both.ino").write_text(TWO_MODELS)
    both = uno.built_by_the_ide(ide / "both" / "both.ino", ide / "libraries", ide)
    assert uno.fed(both, np.zeros((2, 2)))[0] == b"11"


def test_a_model_of_a_table_has_only_the_hil_example(tmp_path):
    myoedge.export(table_model({"name": "lda"}, clouds()), tmp_path, "arduino", "rows")
    assert [path.name for path in (tmp_path / "rows" / "examples").iterdir()] == ["HIL"]


@pytest.mark.parametrize(
    ("per_g", "per_dps", "settings"),
    [
        (16384, 131, "{3, 0, 0, 4096, 4096}"),
        (2048, 16.4, "{3, 3, 3, 4096, 4096}"),
        (10240, 8.1875, "{3, 3, 1, 2048, 5120}"),  # Half of 16.375, and 1.25 times 8192.
    ],
)
def test_the_imus_ranges_and_gains_give_the_models_counts(per_g, per_dps, settings):
    model = small_model({"motion.fusion": "angles"}, posed())
    motion = replace(model.front.motion, counts_per_g=per_g, counts_per_dps=per_dps)
    assert f"IMU_SETTINGS = {settings};" in live_sketch(
        replace(model, front=replace(model.front, motion=motion)), "a"
    )


@pytest.mark.parametrize(
    ("flags", "counter"),
    [
        ("-mcpu=cortex-m7 -DTEENSYDUINO -D__IMXRT1062__", "F_CPU_ACTUAL"),
        ("-mcpu=cortex-m4", "SystemCoreClock"),
        ("-mcpu=cortex-m0plus -DARDUINO_PICO_MAJOR=4", "rp2040"),
        ("-mcpu=cortex-m0plus -DARDUINO_ARCH_ESP32", "getCpuFrequencyMhz"),
        ("-mcpu=cortex-m0plus", "micros"),
    ],
)
def test_each_cores_branch_compiles_against_its_declarations_with_odd_class_names(flags, counter, tmp_path):
    model = small_model({"motion.fusion": "learnt", "teaching.enabled": True}, posed(sensors=2))
    model = replace(model, classes=('a"b', "c\\", "d\ne", "*/", "握る", "??/", "spare1"))
    hand = hand_of("[servos]\npins = [9]\nposes = {safe = [0]}", model)
    myoedge.export(model, tmp_path, "arduino", "hand", hand)
    (tmp_path / "hardware").mkdir()
    for header in (
        "Arduino.h",
        "Wire.h",
        "Servo.h",
        "ESP32Servo.h",
        "esp_timer.h",
        "Preferences.h",
        "hardware/flash.h",
    ):
        (tmp_path / header).write_text(f'#include "{Path(__file__).with_name("other_cores.h")}"')
    sketches = sorted(tmp_path.glob("hand/examples/*/*.ino"))
    run(
        [needs.tool("arm-none-eabi-g++"), "-mthumb", *flags.split(), "-std=gnu++11", "-Wall", "-Wextra", "-Werror",
         "-I.", "-Ihand/src", "-S", "-x", "c++", *sketches],
        cwd=tmp_path,
    )  # fmt: skip
    assert counter in (tmp_path / "HIL.s").read_text()
