"""A run that another thread drives, as a web page does."""

import re
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.pi.observer import Observer
from myoedge.board.pi.recorder import record
from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.simulated.wearer import Signal, lying_still
from myoedge.board.pi.stop import Stop
from myoedge.board.rig.file import Rig
from myoedge.cli.screen import status_lines
from myoedge.core.errors import InputError
from myoedge.data.load import load
from support.models import small_dataset, small_model
from support.pi import (
    FIST_US,
    SAFE_US,
    SERVOS,
    Script,
    adc,
    chips,
    gripping,
    hand_model,
    holding,
    live,
    pulses_us,
)


def renamed():
    return replace(hand_model(), classes=tuple(name.upper() for name in hand_model().classes))


def test_a_run_on_a_thread_is_armed_disarmed_given_a_new_model_and_stopped(capfd):
    rig, script, played = Rig(adc(), servos=SERVOS), Script(), holding("fist")
    run = LiveRun(hand_model(), rig, None, RunOptions(simulate=True, seconds=20, armed=False), script)

    def steps(world):
        yield lambda: len(script.commands) > 5
        assert (pulses_us(world), script.status.armed) == ((0, 0), False)
        for _ in range(2):
            run.arm()
            yield lambda: pulses_us(world) == FIST_US
            run.disarm()
            yield lambda: pulses_us(world) == SAFE_US
            script.commands.clear()
            yield lambda: len(script.commands) > 5
            assert (pulses_us(world), script.commands[-1].label) == (SAFE_US, "fist")
        run.use_model(renamed())
        yield lambda: script.commands[-1].label == "FIST"

    with chips(rig, played) as pool, ThreadPoolExecutor() as threads:
        script.steps = steps(pool.world)
        threads.submit(run.run, script.stop, pool).result()
    assert script.commands[-1].fault == "finished."
    counts = np.concatenate([batch.counts for batch in script.batches])
    np.testing.assert_array_equal(counts, np.resize(played.counts, counts.shape))
    assert capfd.readouterr() == ("", "")


def test_a_replay_takes_a_new_model_where_it_has_got_to(monkeypatch):
    monkeypatch.setattr(signal, "signal", None)
    monkeypatch.setattr("myoedge.board.pi.control.playback._HURRIED_STEPS", 4)
    script, dataset = Script(), small_dataset()
    run = LiveRun(hand_model(), None, dataset, RunOptions(seconds=1), script)
    script.steps = iter([lambda: run.use_model(renamed()) or True, lambda: False])
    run.run(script.stop)
    made = hand_model().decide(dataset.recordings[0].samples[200:500])
    later = [(each.sample, each.scores) for each in script.commands if each.label.isupper()]
    assert later == list(zip((made.ends + 199).tolist(), made.scores.tolist(), strict=True))


def test_a_model_for_another_signal_is_not_swapped_in():
    run = LiveRun(hand_model(), None, small_dataset(), RunOptions(), Observer())
    with pytest.raises(InputError, match="3 channels at 250 Hz, but the run has 3 at 500 Hz"):
        run.use_model(small_model(dataset=replace(small_dataset(), rate_hz=250)))


def test_a_recording_tells_its_observer_and_stops_when_asked(tmp_path, capfd, monkeypatch):
    rig, script = Rig(adc()), Script()
    script.steps = iter([lambda: len(script.cues) == 3])
    with chips(rig, holding("fist")) as pool:
        monkeypatch.setattr(signal, "signal", None)
        done = record(rig, pool, Schedule(("a", "b"), 2, 1, 1), tmp_path / "a.csv", {}, script, script.stop)
    assert script.cues == [
        f"{each}  (repetition 1 of 2)" for each in ("Relax. Next: a", "HOLD a", "Relax. Next: b")
    ]
    assert (done.complete, done.frames) == (False, sum(len(batch.counts) for batch in script.batches))
    assert capfd.readouterr() == ("", "")


def test_poses_are_changed_and_previewed_while_the_servos_are_disarmed():
    rig, script = Rig(adc(), servos=SERVOS), Script()
    run = LiveRun(hand_model(), rig, None, RunOptions(simulate=True, seconds=20, armed=False), script)

    def steps():
        yield lambda: script.status.hand.degrees == {0: 180, 5: 0}
        run.use_poses(replace(SERVOS, poses={**SERVOS.poses, "fist": (90, 45)}))
        yield lambda: script.status.hand.degrees == {0: 90, 5: 45}

    with chips(rig, holding("fist")) as pool:
        script.steps = steps()
        run.run(script.stop, pool)
    assert (script.stop.reason, pulses_us(pool.world)) == ("finished.", (0, 0))
    with pytest.raises(InputError, match="wiring cannot change"):
        run.use_poses(replace(SERVOS, channels=(0, 6)))


def test_the_terminal_shows_the_action_its_confidence_the_servos_and_a_fault():
    with gripping() as rig:
        rig.advance(0.1)
        shown = [text for text, _ in status_lines(rig.loop.status())]
        assert re.fullmatch(r" fist +confidence \d+ % ", shown[0])
        assert {f"servo 0  {'-' * 31}O   180.0 deg", f"servo 5  O{'-' * 31}     0.0 deg"} <= set(shown)
        rig.world.electrodes_off = 0b10
        rig.advance(0.3)
        assert status_lines(rig.loop.status())[0][0].startswith(" FAULT: ch2 ")


def test_an_envelope_at_10_hz_is_recorded_and_followed_with_no_complaint(tmp_path):
    source, noise = adc("mcp3008", 1, 10), np.random.default_rng(0).normal
    levels = [np.rint(noise(level, 3, (200, 1))).clip(0).astype(np.int16) for level in (5, 500)]
    played, schedule = (
        Signal(np.concatenate([each[:50] for each in levels]), 10, lying_still()),
        Schedule(("rest", "fist"), 2, 5, 0, 0),
    )
    with chips(Rig(source), played) as pool:
        done = record(Rig(source), pool, schedule, tmp_path / "a.csv", {}, Observer())
    assert (done.frames, done.warnings) == (200, ())
    with live(
        small_model({"window.length_ms": 200, "window.step_ms": 100}, load(done.path)), Rig(source), played
    ) as rig:
        rig.advance(9)
    assert [rig.commands[40].action, rig.commands[-1].action, rig.log] == ["rest", "fist", []]


def test_a_run_that_is_stopped_while_its_c_is_built_touches_no_servo():
    rig = Rig(adc(), servos=SERVOS)
    with chips(rig, holding("fist")) as pool:
        LiveRun(hand_model(), rig, None, RunOptions(simulate=True), Observer()).run(
            Stop("told to end."), pool
        )
    assert pulses_us(pool.world) == (0, 0)
