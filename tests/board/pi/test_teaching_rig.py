"""Lessons on simulated chips: the hand's prompts, faults, the button, keys and signals."""

import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

import myoedge as package
from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.pi.observer import Status
from myoedge.board.pi.simulated.wearer import Signal, lying_still
from myoedge.board.pi.simulated.world import AdcFault
from myoedge.board.rig.file import Rig, Safety, Servos
from myoedge.board.rig.teaching import Teaching
from myoedge.cli.screen import status_lines
from myoedge.core.errors import InputError
from myoedge.learner.parameters import Parameters
from support.models import small_model
from support.pi import FIST_US, SAFE_US, Script, adc, chips, myoedge, needs_chips, pulses_us, write_rig
from support.teaching import hold, teachable_model, wearer

ADC = '[adc]\nchip = "mcp3208"\nchannels = 4\nrate_hz = 500\n'
HOME_US = (1500, 1500)
POSES = {"safe": (0, 180), "home": (90, 90), "fist": (180, 0), "rest": (45, 45)}
RIG = Rig(
    adc(channels=4),
    servos=Servos((0, 5), POSES, speed_dps=900, start="home"),
    safety=Safety(resume_ms=100),
    teaching=Teaching(17, 27, relax_ms=300, reaction_ms=300, hold_ms=400),
)


def on_chips(steps, *gestures, model=None):
    """A second of each gesture is played, round and round."""
    counts, script = np.concatenate([hold(name).samples for name in gestures]), Script()
    run = LiveRun(model or teachable_model(), RIG, None, RunOptions(simulate=True, seconds=20), script)
    with chips(RIG, Signal(counts, 500, lying_still())) as pool:
        script.steps = steps(run.lessons, script, pool)
        run.run(script.stop, pool)
    assert script.stop.reason == "finished.", script.log
    return script


def phase(script):
    lesson = script.status.lesson
    return lesson and (lesson.phase, lesson.gesture)


def wait(pool, seconds):
    until_ns = pool.now_ns() + seconds * 1e9
    return lambda: pool.now_ns() >= until_ns


def press(pool, seconds=0.1):
    for is_down, lasting_s in ((1, seconds), (0, 0.1)):
        pool.world.button_down = is_down
        yield wait(pool, lasting_s)


def test_the_hand_and_the_led_show_each_prompt_and_no_frame_is_lost():
    def steps(lessons, script, pool):
        lessons.teach(["fist"])
        for expected, pulses, lit in [
            (("hold", "rest"), HOME_US, 1), (("relax", "fist"), HOME_US, 0), (("hold", "fist"), FIST_US, 1),
        ]:  # fmt: skip
            yield lambda expected=expected: phase(script) == expected
            yield wait(pool, 0.2)
            assert (pulses_us(pool.world), pool.world.led_high) == (pulses, lit)
        yield lambda: phase(script) == ("learnt", None)
        yield wait(pool, 0.5)
        assert (pulses_us(pool.world), script.commands[-1].action) == (HOME_US, "fist")
        yield lambda: pulses_us(pool.world) == FIST_US
        assert not script.status.lesson and lessons.is_taught
        yield from press(pool, 3.1)
        assert phase(script) == ("undone", None) and not lessons.is_taught

    script = on_chips(steps, "rest", *["fist"] * 8)
    samples = [each.sample for each in script.commands if each.decision]
    assert samples == list(range(49, samples[-1] + 1, 25)) and script.status.timing.lost == 0


def test_a_fault_makes_the_hand_safe_and_ends_a_lesson_and_the_button_starts_and_cancels_one():
    def steps(lessons, script, pool):
        for fault in (AdcFault.SILENT, AdcFault.ZEROS):
            yield wait(pool, 0.1)
            yield from press(pool)
            yield lambda: phase(script) == ("hold", "rest")
            pool.world.adc_fault = fault
            yield wait(pool, 0.2)
            assert pulses_us(pool.world) == SAFE_US and phase(script) == ("refused", "rest")
            assert "a sensor was at fault during 'rest'" in script.lessons[-1].text
            assert "FAULT" in status_lines(script.status)[1][0]
            pool.world.adc_fault = AdcFault.NONE
            yield lambda: not script.commands[-1].fault
        yield from press(pool)
        yield from press(pool)
        yield lambda: phase(script) == ("relax", "spare1")
        yield from press(pool)
        assert phase(script) == ("cancelled", None) and not lessons.is_taught

    on_chips(steps, "rest")


def test_the_button_says_how_to_make_a_model_teachable():
    def steps(_, script, pool):
        yield from press(pool)
        yield lambda: "this model is not teachable" in script.log[-1]

    on_chips(steps, "rest", model=small_model(dataset=wearer()))


def test_the_view_shows_the_prompt_and_its_countdown():
    status = Status([1.0], (0, 4095), lesson=LessonState("hold", "HOLD fist  (2 of 6)", "fist", 2.4))
    assert status_lines(status)[0] == ("  3  HOLD fist  (2 of 6) ", "bold reverse green")


def test_a_line_has_one_use():
    with pytest.raises(InputError, match=r"teaching\.led_gpio is 25, as adc\.drdy_gpio is"):
        Rig(adc("ads1299"), teaching=Teaching(led_gpio=25))


def test_doctor_tries_the_buttons_line(cli, tmp_path):
    needs_chips()
    rig = write_rig(tmp_path, f"{ADC}[teaching]\nbutton_gpio = 99")
    result = cli("doctor", "--rig", rig, "--simulate", "--fast")
    assert "has no line 99" in result.out


def test_keys_and_signals_teach_and_the_result_becomes_a_model_file(cli, tmp_path):
    needs_chips()
    pty, termios, fcntl = map(pytest.importorskip, ("pty", "termios", "fcntl"))
    model, path = teachable_model(), tmp_path / "hand.myo"
    package.save_model(model, path)
    trained = model.learner.parameters
    taught = Parameters(trained.resting + 1, trained.amplitudes, trained.means)
    blocks = (each.to_block(model.learner.identity) for each in (trained, trained, taught))
    (tmp_path / "hand.myo.simulated.lessons").write_bytes(b"myoedge lessons\n" + b"".join(blocks))
    rig = write_rig(tmp_path, f"{ADC}[teaching]\nrelax_ms = 20000")
    data = tmp_path / "rest" / "1.csv"
    data.parent.mkdir()
    np.savetxt(data, np.tile(hold("rest").samples, (120, 1)), "%d", ",")
    ours, theirs = pty.openpty()
    before = termios.tcgetattr(ours)
    with myoedge(
        "run", path, "--rig", rig, "--replay", data, "--real-time", "--lessons", f"{path}.simulated.lessons",
        stdin=theirs, stdout=subprocess.DEVNULL, start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    ) as process:  # fmt: skip

        def hears(words):
            assert any(re.search(words, line) for line in iter(process.stderr.readline, "")), words

        try:
            hears("Teach one: 1 extend")
            for order, words in [
                (b"t", r"Next: rest  \(1 of 6\)"), (signal.SIGUSR1, "cancelled"), (signal.SIGUSR1, "1 of 6"),
                (b"\x1b", "cancelled"), (b"\x1b[15~2", "1 of 2"), (b"c", "cancelled"), (b"9", "no gesture 9"),
                (signal.SIGUSR2, "undone"), (b"F", "forgotten"), (b"u", "undone"),
            ]:  # fmt: skip
                os.write(ours, order) if isinstance(order, bytes) else process.send_signal(order)
                hears(words)
        finally:
            process.terminate()
    assert (process.returncode, termios.tcgetattr(ours)) == (0, before)
    os.close(ours), os.close(theirs)

    cli("run", path, "--simulate", "--save-taught", tmp_path / "taught.myo")
    assert package.load_model(tmp_path / "taught.myo").learner.parameters == taught
    refused = cli("run", path, "--save-taught", tmp_path / "real.myo")
    assert "hand.myo.lessons holds no lesson" in refused.err
    unit = cli("run", path, "--rig", rig, "--systemd", "--lessons", tmp_path / "kept").out
    assert f"ExecStart={sys.executable}" in unit and f"--lessons {tmp_path / 'kept'}\n" in unit
