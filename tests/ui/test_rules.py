"""The rules behind the page that need no server."""

import shlex

import numpy as np
import pytest

import myoedge
from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.pi.sampling.capture import Capture
from myoedge.board.pi.schedule import Schedule
from myoedge.board.rig.file import Adc, Outputs, Rig, read_rig
from myoedge.core.errors import InputError
from myoedge.ui.folder import Folder, OutsideError
from myoedge.ui.jobs.training import confusion_advice
from myoedge.ui.live.arming import Arming
from myoedge.ui.live.electrodes import ElectrodeWatch
from myoedge.ui.live.feed import Tail
from myoedge.ui.live.poses import USUAL_POSES, with_hand
from myoedge.ui.live.repetitions import Review, replace_turn
from myoedge.ui.server.access import Access
from myoedge.ui.server.serving import PageOptions, open_session
from myoedge.ui.wording import command_line

ADC = Adc("mcp3208", 2, 1000)
RIG = """# My hand
[adc]
chip = "mcp3008"
channels = 2
rate_hz = 500

[outputs]
serial = "a-port-that-drives-a-hand"

[servos]
channels = [0, 1]

[servos.poses]
safe = [10, 10] # wide open
fist = [90, "keep"]
"""


def batch(slot, counts):
    return Batch(
        slot, np.asarray(counts, np.int16), False, 0, np.zeros((0, 0), np.int16), np.zeros(0, np.int64)
    )


def test_it_listens_on_loopback_unless_told_and_then_always_has_a_token():
    assert PageOptions().listen.startswith("127.0.0.1:")
    assert [Access.for_listening(host).token for host in ("127.0.0.1", "localhost", "::1")] == [None] * 3
    access, other = Access.for_listening("0.0.0.0"), Access.for_listening("0.0.0.0")
    assert access.accepts_token(access.token)
    assert not any(map(access.accepts_token, [None, "", other.token, "é"]))
    with pytest.raises(InputError, match="too short"):
        Access.for_listening("0.0.0.0", "")


def test_on_a_network_it_answers_to_its_own_address_alone():
    access = Access.for_listening("0.0.0.0")
    hosts = "192.0.2.7:8765", "192.0.2.8:8765", "other.invalid:8765"
    assert [access.knows_host(host, "192.0.2.7") for host in hosts] == [True, False, False]


def test_a_folder_of_recordings_may_not_hide_a_link_that_leads_out(tmp_path):
    (tmp_path / "page/data").mkdir(parents=True)
    (tmp_path / "private.csv").write_text("1\n")
    (tmp_path / "page/data/1.csv").symlink_to(tmp_path / "private.csv")
    with pytest.raises(OutsideError, match=r"data/1\.csv is a link"):
        Folder(tmp_path / "page").data_path("data")


class Servos:
    armed = False

    def arm(self):
        self.armed = True

    def disarm(self):
        self.armed = False


def test_arming_lasts_while_its_own_page_answers():
    now, servos = [0.0], Servos()
    arming = Arming(lambda: None, lambda: now[0])
    arming.heard("mine")
    arming.arm("mine", servos, arming.stops)
    for now[0], page, armed in [
        (1.4, "mine", True),
        (2.8, "other", True),
        (3.0, "other", False),
        (3.1, "mine", False),
    ]:
        arming.heard(page)
        arming.check()
        assert servos.armed == armed


def test_a_request_to_arm_that_a_stop_overtook_arms_nothing():
    arming, servos = Arming(lambda: None, lambda: 0), Servos()
    arming.heard("mine")
    seen = arming.stops
    arming.disarm("Stop was pressed")
    with pytest.raises(InputError, match="stopped after"):
        arming.arm("mine", servos, seen)
    assert not servos.armed


def test_a_reader_that_falls_behind_skips_ahead():
    tail = Tail(3)
    tail.add(1, 2)
    items, place = tail.since(0)
    tail.add(*range(3, 100))
    assert (items, tail.since(place)[0], tail.since(99)[0]) == ([1, 2], [97, 98, 99], [])


def test_the_rigs_outputs_are_not_used_and_saving_a_pose_keeps_the_rest_of_its_file(tmp_path):
    (path := tmp_path / "rig.toml").write_text(RIG)
    bench = open_session(tmp_path, PageOptions(rig=path)).bench
    assert bench.rig.outputs == Outputs()
    bench.edited_poses = {"fist": (120.0, "keep"), 'a "b".c': (1.5, 2.0)}
    bench.save_poses(path)
    assert path.read_text().startswith(RIG.replace("[90,", "[120,"))
    assert read_rig(path).servos.poses['a "b".c'] == (1.5, 2)


def test_gestures_that_are_only_numbered_still_move_the_drawn_hand():
    poses = with_hand(Rig(ADC), ("1", "2", "fist", "3"), rest=1).servos.poses
    assert (poses["2"], poses["fist"]) == (USUAL_POSES["rest"], USUAL_POSES["fist"])
    assert len({poses[name] for name in ("1", "2", "fist", "3")}) == 4


def test_a_name_stays_one_word_of_a_command():
    line = command_line("train", "-a b; $(c).csv", output="it's.myo", teachable=True, fit=None)
    assert shlex.split(line) == ["myoedge", "train", "./-a b; $(c).csv", "-o", "it's.myo", "--teachable"]


def test_level_hum_and_a_weak_channel_are_measured():
    watch, time_s = ElectrodeWatch(ADC), np.arange(250) / 1000
    hum, muscle = 20 * np.sin(2 * np.pi * 60 * time_s), np.sin(2 * np.pi * 120 * time_s)
    for at, strength in enumerate([20] * 6 + [400] * 2):
        watch.add(batch(250 * at, np.rint(2048 + np.column_stack([strength * muscle, hum + 20 * muscle]))))
    strong, weak = watch.placement.channels
    assert (strong.level, strong.hum, strong.range_db) == pytest.approx((400 / 2**0.5, 0, 26), abs=0.3)
    assert (weak.level, weak.hum, weak.state) == (pytest.approx(20, abs=0.3), 0.5, "weak")
    assert "Little rise on ch2" in watch.placement.advice[0]


def test_holds_that_are_weak_or_unlike_their_fellows_are_doubted():
    review = Review(Schedule(("rest", "fist"), 5, 1, 0), 1000)
    fists = [(100, 20), (110, 25), (12, 10), (20, 100), (90, 20)]
    for turn, levels in enumerate(each for fist in fists for each in [(10, 10), fist]):
        for half in (0, 500):
            review.on_frames(batch(1000 * turn + half, np.outer([1, -1] * 250, levels)))
    doubts = {each.number: each.doubt for each in review.repetitions() if each.doubt}
    assert doubts == {3: "Barely above rest.", 4: "Unlike the other repetitions."}


def test_a_redone_turn_takes_the_old_ones_place_and_number(tmp_path):
    def write(name, schedule, level):
        capture = Capture(tmp_path / name, ADC, None, {}, labelled=True)
        cues = [schedule.cue(slot, 1000) for slot in range(round(1000 * schedule.seconds))]
        marks = [(cue.gesture, cue.repetition) if cue.labelled else ("", "") for cue in cues]
        capture.write(batch(0, np.full((len(cues), 2), level)), marks)
        capture.close()
        return tmp_path / name

    whole = Schedule(("rest", "fist, hard"), 2, 0.8, 0.2)
    path, redone = write("a.csv", whole, 100), write("b.csv", Schedule(("fist, hard",), 1, 0.8, 0.2), 200)
    (before,) = myoedge.load(path).recordings
    replace_turn(path, redone, whole, 3, 1000)
    (after,) = myoedge.load(path).recordings
    assert after.samples[:, 0].tolist() == [100] * 3000 + [200] * 1000
    assert (after.labels.tolist(), after.repetitions.tolist()) == (
        before.labels.tolist(),
        before.repetitions.tolist(),
    )


def test_advice_names_each_confused_pair_once_and_the_worst_first():
    confusion = np.array([[70, 30, 0], [10, 82, 8], [0, 0, 100]])
    first, second = confusion_advice(confusion, ["fist", "pinch", "rest"])
    assert first.startswith("fist is taken for pinch in 30 % of its windows. Make the two more distinct")
    assert second.startswith("pinch is taken for rest in 8 % of its windows. Make it more firmly")
