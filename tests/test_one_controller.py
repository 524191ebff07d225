"""One scenario on every device: a fault, a gap, a press of the button, a lesson and an undo.

Times are in frames, at 500 Hz. Each order falls early between two decisions, so no port's delay moves it.
"""

import functools
import json
import threading
from dataclasses import dataclass

import numpy as np
import pytest

import myoedge
from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.firmware import sources_of
from myoedge.board.catalogue.load import find_board
from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.pi.observer import Observer
from myoedge.board.pi.simulated.wearer import Signal, lying_still
from myoedge.board.pi.stop import Stop
from myoedge.board.rig.file import Rig, Safety, Servos
from myoedge.board.rig.teaching import Teaching
from myoedge.controller.events import Event, Kind, Reason
from myoedge.firmware_gen.arduino.sketches import live_sketch
from myoedge.ui.live.feed import Feed
from myoedge.ui.live.source import Source
from myoedge.ui.requests.table import answer
from myoedge.ui.server.updates import Updates
from myoedge.ui.session import Session
from support import uno
from support.controller import BUTTON, FRAMES, GAP, Bench
from support.models import small_dataset, small_model
from support.pi import adc, chips

POSES = {"safe": (20, 90), "home": (90, 90), "fist": (170, "keep"), "extend": (10, 150)}
RIG = Rig(
    adc("mcp3008", 4),
    servos=Servos((0, 1), POSES, speed_dps=300, pins=(9, 10), soft_start_ms=100, start="home"),
    safety=Safety(resume_ms=200, speed_dps=120),
    teaching=Teaching(17, 27, relax_ms=200, reaction_ms=200, hold_ms=600),
)
EXTEND, FIST, REST = range(3)
FAULT, LOST, END = slice(400, 500), range(1012, 1032), 5600
PRESSES = (1350, 1412), (3700, 5272)
TEACH_AT, UNDO_AT = PRESSES[0][1] + 300, PRESSES[1][1] + 15
"""When those presses count: 600 ms after a short one ends, and 30 ms after a long one."""
DECISIONS = [*range(50, LOST.start + 1, 25), *range(LOST.stop + 50, END + 1, 25)]


@functools.cache
def model():
    known = myoedge.select(uno.in_ten_bits(small_dataset(4)), "label=extend,fist,rest")
    return small_model({"teaching.enabled": True, "control.proportional": True}, known)


@functools.cache
def counts():
    """The wearer's effort drops before the lesson, so the taught model moves the hand faster."""
    stretches = [
        ("fist", 1500),
        ("rest", 800),
        ("extend", 500),
        ("fist", 1700),
        ("extend", 700),
        ("fist", 600),
    ]
    data = uno.in_ten_bits(small_dataset(4))
    holds = {name: myoedge.select(data, f"label={name}").recordings[0].samples[200:] for name, _ in stretches}
    made = np.concatenate([np.resize(holds[name], (length, 4)) for name, length in stretches])
    made[2300:] = 512 + (made[2300:] - 512) * 2 // 3
    made[FAULT, 2] = 1023
    made[LOST.start - 1 : LOST.stop + 1] = 512  # A read that stalls on the Pi gets a later frame's values.
    return made


@functools.cache
def reference(presses=PRESSES):
    marks = [0, LOST.start, LOST.stop, *presses[0], *presses[1], END]
    pieces = [(FRAMES, each) for each in np.split(counts(), marks[1:])[:-1]]
    pieces[1] = GAP, len(LOST)
    levels = [(BUTTON, level) for level in (0, 0, 0, 1, 0, 1, 0)]
    bench = Bench(model(), myoedge.plan_hand(model(), RIG))
    return bench.run(*(step for pair in zip(levels, pieces, strict=True) for step in pair))


def pulses_us():
    return 1000 + np.array(reference().angles) / 18


def test_the_reference_tells_the_whole_story_and_moves_the_hand():
    turns = [Event(kind, each) for each in (REST, EXTEND, FIST) for kind in (Kind.RELAX, Kind.HOLD)]
    assert [each for each in reference().events if each.kind != Kind.ACTION] == [
        Event(Kind.RESET),
        *(Event(Kind.FAULT, 1, 2), Event(Kind.SAFE, Reason.SENSOR), Event(Kind.SOUND), Event(Kind.RESUMED)),
        *(Event(Kind.GAP, 20), Event(Kind.SAFE, Reason.GAP), Event(Kind.RESUMED)),
        *(*turns, Event(Kind.CHECKING), Event(Kind.LEARNT), Event(Kind.UNDONE, 1)),
    ]
    untaught = reference(presses=((END, END),) * 2)
    assert reference().angles[-40:-15] != untaught.angles[-40:-15]
    assert len(reference().angles) == len(DECISIONS) and len(set(reference().angles)) > 50


def note_of(event):
    name = dict(enumerate(model().classes)).get(event.value, "-")
    return {
        Kind.ACTION: f"action {name}", Kind.SOUND: "the signal is sound again", Kind.GAP: f"gap {event.value}",
        Kind.FAULT: f"fault: channel {event.detail + 1}: at the end of the ADC's range", Kind.HOLD: f"hold {name}",
        Kind.RELAX: f"relax; next is {name}",
    }.get(event.kind, event.kind.name.lower())  # fmt: skip


def test_live_in_simavr_equals_the_reference():
    """The sketch dawdles until its queue has overflowed."""
    uno.bench()
    hand = myoedge.plan_hand(model(), RIG)
    dawdle = (
        f"if (myoedge_sampler.expected == {LOST.start} - (MYOEDGE_SAMPLER_FRAMES - 2))"
        f" while (*(volatile uint8_t *)&myoedge_sampler.due != {(LOST.stop + 1) % 256}) {{}}"
    )
    sketch = live_sketch(model(), "model", hand=hand).replace("void loop() {", f"void loop() {{ {dawdle}")
    image = build_sketch(find_board("uno"), sketch, sources_of(model(), hand)).form(".hex")
    levels = [(frame, "PD7", level) for span in PRESSES for frame, level in zip(span, (0, 1), strict=True)]
    run = uno.played(image, counts()[:END], levels=levels, tail_s=0.03)
    notes = [line[2:] for line in run.serial.decode().splitlines()[1:] if line[0] == "#"]
    own = "kept", f"too slow, frames lost: {len(LOST)}"
    assert [each for each in notes if each not in own] == [note_of(each) for each in reference().events[1:]]
    text = np.frombuffer(b"\n" + run.serial, np.uint8)
    decided_s = run.serial_s[(text[:-1] == ord("\n")) & (text[1:] != ord("#"))][: len(DECISIONS)]
    hurried = np.isin(
        DECISIONS, range(LOST.start - 40, LOST.start + 1)
    )  # Out of the full queue, within a pulse.
    for expected_us, pin in zip(pulses_us().T, ("PB1", "PB2"), strict=True):
        rises_s, widths_us = run.pulses(pin)
        sent_us = widths_us[np.searchsorted(rises_s, decided_s)]
        np.testing.assert_allclose(sent_us[~hurried], expected_us[~hurried], atol=1.1)


class Player(Observer):
    """After each batch it calls ``look`` if a decision has just had time to act, and does what is due."""

    def __init__(self, pool, look, orders):
        self.pool, self.look, self.before, self.frames, self.seen = pool, look, 0, 0, []
        self.orders = sorted([*orders, (LOST.start - 2, self.stall)], key=lambda order: order[0])

    def stall(self):
        self.pool.world.spi_stall_ns = 43_000_000

    def on_frames(self, batch):
        self.before, self.frames = self.frames, batch.end

    def on_status(self, _):
        if len(self.seen) < len(DECISIONS) and self.before >= DECISIONS[len(self.seen)]:
            self.seen.append(self.look())
        while self.orders and self.orders[0][0] <= self.frames:
            self.orders.pop(0)[1]()


def simulated_rig():
    return chips(RIG, Signal(counts(), 500, lying_still()))


def presses(pool):
    levels = ((frame, level) for span in PRESSES for frame, level in zip(span, (1, 0), strict=True))
    return [(frame, functools.partial(setattr, pool.world, "button_down", level)) for frame, level in levels]


def test_the_simulated_pi_equals_the_reference():
    stop, events = Stop(), []
    with simulated_rig() as pool:
        orders = [*presses(pool), (END + 1, lambda: stop.request("finished."))]
        player = Player(pool, lambda: [each / 1000 for each in pool.world.pulse_ns[:2]], orders)
        player.on_event = events.append
        LiveRun(model(), RIG, None, RunOptions(simulate=True), player).run(stop, pool)
    assert events == reference().events
    np.testing.assert_allclose(player.seen, pulses_us(), atol=2.5)  # Half a tick of the chip.


@dataclass(frozen=True)
class OnChips(Source):
    pool: object = None

    def open(self, rig, schedule=None):
        return self.pool


@pytest.mark.parametrize("by", ["requests", pytest.param("button", marks=pytest.mark.slow)])
def test_the_page_equals_the_reference_and_follows_with_its_files(by, tmp_path, monkeypatch):
    """What the page is sent, as its own Teach and Undo or the rig's button lead the way."""
    monkeypatch.setattr("myoedge.ui.live.feed._STATUS_S", 0)
    session, finished, events, names = Session(tmp_path), threading.Event(), [], []
    updates = Updates(session, "page")

    def look():
        session.teaching.close()  # The virtual clock does not wait for files.
        update = json.loads(updates.next())
        events.extend(map(tuple, update["events"]))
        names.extend([update["state"]["model"]["name"]] if "state" in update else [])
        return update["angles"]

    with simulated_rig() as pool:
        orders = [
            (TEACH_AT, lambda: answer(session, "teach", {})),
            (UNDO_AT, lambda: answer(session, "undo", {})),
        ]
        player = Player(pool, look, [*(presses(pool) if by == "button" else orders), (END + 1, finished.set)])
        for name in ("on_frames", "on_status"):
            own, then = getattr(Feed, name), getattr(player, name)
            monkeypatch.setattr(
                Feed, name, lambda feed, news, own=own, then=then: (own(feed, news), then(news))
            )
        session.use_model(myoedge.save_model(model(), tmp_path / "model.myo"))
        session.use_source(OnChips(RIG, pool=pool))
        session.bench.station.start()
        while not finished.wait(0.1) and not session.bench.station.problem:
            pass
        session.close()
    assert events == reference().events, session.bench.station.problem
    assert player.seen == (np.array(reference().angles) / 100).tolist()
    assert [name for name, after in zip(names, [*names[1:], ""], strict=True) if name != after] == [
        "model.myo", "model-taught.myo", "model.myo"
    ]  # fmt: skip
    assert myoedge.load_model(tmp_path / "model-taught.myo").learner.parameters == reference().kept.previous
    (recording,) = (tmp_path / "lessons").iterdir()
    assert myoedge.teach(model(), recording).passed
