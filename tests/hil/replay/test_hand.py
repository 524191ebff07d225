"""A replay that compares the servos too, and the other commands that take a rig's hand."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.board.link.channel import Channel
from myoedge.board.link.device import Device
from myoedge.board.link.protocol import Command, Mode, parse_hello
from myoedge.board.link.steps import encode_steps
from myoedge.firmware_gen.controller.generate import generate_hand
from support import needs
from support.hands import GRIPPER, hand_of, proportional_model
from support.link import LARGE, FaultyWire, Firmware, rig_on, short_dataset
from support.models import small_dataset, small_model
from support.native import STRICT, run
from support.pi import write_rig


def wire_with(hand, edit=lambda text: text, plan=lambda n: None):
    files = generate_hand(hand, "model")
    files["myoedge_joints.h"] = edit(files["myoedge_joints.h"])
    firmware = Firmware(proportional_model(), LARGE, lambda sources: sources | files, HAND='"model_servos.h"')
    return FaultyWire(firmware, plan)


def replayed(wire, hand):
    return myoedge.replay(proportional_model(), short_dataset(), rig_on(wire), hand=hand)


@pytest.fixture
def files(tmp_path):
    myoedge.save_model(proportional_model(), tmp_path / "a.myo")
    fist = next(
        each for each in small_dataset().recordings if small_dataset().classes[each.labels[0]] == "fist"
    )
    np.savetxt(tmp_path / "fist.csv", fist.samples, "%d", ",")
    return tmp_path / "a.myo", tmp_path / "fist.csv", write_rig(tmp_path, GRIPPER + "wave = [0, 0]")


def test_predict_gives_each_servos_angle_last(cli, files, tmp_path):
    model, data, rig = files
    done = cli("predict", model, data, "--rig", rig, "-o", tmp_path / "out.csv")
    assert (done.code, "warning: the pose 'wave' is for none" in done.err) == (0, True)
    header, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert header[-2:] == ["servo_2", "servo_7"]
    fingers, wrist = np.array([row[-2:] for row in rows], float).T
    assert (fingers[0] <= 93, fingers[-1] > 150, set(wrist)) == (True, True, {90})
    (decisions,) = myoedge.predict(model, data)
    assert myoedge.move_hand(myoedge.plan_hand(model, rig), decisions).degrees[:, 0].tolist() == list(fingers)


def test_export_adds_the_hands_header(cli, files, tmp_path):
    model, _, rig = files
    assert "arm_servos.h" in cli("export", model, "--rig", rig, "--name", "arm", "-o", tmp_path / "c").out
    (tmp_path / "c" / "use.c").write_text('#include "arm.h"\n#include "arm_servos.h"\narm_servos_t servos;\n')
    run([needs.tool("gcc"), "-std=c99", *STRICT, "-c", "use.c"], cwd=tmp_path / "c")
    refused = cli("export", model, "--rig", rig, "--format", "micromlgen", "-o", tmp_path / "m")
    assert (refused.code, "no action for --rig" in refused.err) == (2, True)


def test_hil_verifies_the_angles_on_a_cortex_m0(cli, files):
    needs.tool("arm-none-eabi-gcc")
    model, data, rig = files
    done = cli(
        "hil", model, data, "--rig", rig, "--board", "emu-m0", "--compiler", "arm-none-eabi-gcc", "--json"
    )
    assert (done.code, done.json["servos"], done.json["mismatches"]) == (0, 2, 0), done.err


def test_a_wrong_hand_is_caught_and_blamed():
    hand = hand_of(GRIPPER)
    result = replayed(wire_with(hand, lambda text: text.replace("+ 128) >> 8", "+ 384) >> 8")), hand)
    assert (result.passed, result.first_mismatch.window, result.first_mismatch.stage) == (False, 1, "hand")
    assert result.first_mismatch.detail.startswith("the angle of servo_2 is 9001 on the device and 9000")


def test_the_servos_survive_a_reset_and_a_lost_reply():
    hand = hand_of(GRIPPER)
    result = replayed(wire_with(hand, plan={5: "reset", 9: "reply lose"}.get), hand)
    assert (result.passed, result.link.restarts, result.link.retries > 0) == (True, 1, True)


def test_a_device_with_another_hand_or_none_is_refused():
    hand, faster = hand_of(GRIPPER), hand_of(GRIPPER.replace("= 150", "= 100"))
    assert "holds another hand" in replayed(wire_with(hand), faster).error
    assert "holds no hand" in replayed(FaultyWire(Firmware(proportional_model(), LARGE)), hand).error


def test_a_hand_for_another_model_is_refused():
    with pytest.raises(myoedge.InputError, match="planned for a model with other gestures or another step"):
        myoedge.replay(small_model({"window.step_ms": 20}), short_dataset(), "host", hand=hand_of(GRIPPER))


def test_a_host_that_knows_no_hands_is_sent_no_servos():
    model, wire = proportional_model(), wire_with(hand_of(GRIPPER))
    channel = Channel(wire, 10, lambda: wire.now_s)
    hello = Device(channel).hello
    channel.request(Command.START, bytes([Mode.COST, 0]))
    step, *_ = encode_steps(np.zeros((50, 3), np.int16), None, model.geometry, 0)
    _, reply = channel.request(Command.FEED, step)
    assert len(reply) == replace(hello, added_fields=0).result_type(Mode.COST).itemsize + 1
    assert parse_hello(channel.request(Command.HELLO)[1][:-5]) == replace(hello, servos=0, hand_fingerprint=0)
