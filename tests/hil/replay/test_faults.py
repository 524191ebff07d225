"""The link recovers with the right result, or fails naming the cause. It never blames the model."""

import collections
import random

import pytest

from myoedge.board.link import channel
from myoedge.board.link.framing import Decoder, encode
from myoedge.hil.replay.run import replay
from support.link import LARGE, SMALL, WRONG_WEIGHT, FaultyWire, Firmware, rig_on, shared_model, short_dataset
from support.models import small_model


@pytest.fixture(autouse=True)
def seeded_sequence(monkeypatch):
    monkeypatch.setattr(channel.secrets, "randbelow", lambda limit: limit - 40)  # It soon wraps.


def run(plan, board=SMALL, edit=dict, seed=0, **options):
    wire = FaultyWire(Firmware(shared_model(), board, edit), plan, seed)
    return replay(shared_model(), short_dataset(), rig_on(wire), **options), wire


def test_no_request_outgrows_a_64_byte_buffer():
    result, wire = run(lambda n: None)
    assert result.passed
    assert 55 < max(map(len, wire.requests)) <= 63
    assert (result.link.retries, result.link.restarts) == (0, 0)


def test_a_device_with_more_room_gets_fewer_requests():
    (_, small), (result, large) = run(lambda n: None), run(lambda n: None, LARGE)
    assert result.passed
    assert len(large.requests) < len(small.requests) / 5


@pytest.mark.slow
def test_a_thousand_faults_give_no_wrong_verdict_and_no_hang():
    clean = {edit: run(lambda n: None, edit=edit)[0] for edit in (dict, WRONG_WEIGHT)}
    assert (clean[dict].passed, clean[WRONG_WEIGHT].first_mismatch.stage) == (True, "classifier")
    injected, outcomes, seed = collections.Counter(), collections.Counter(), 0
    while injected.total() < 5000:
        pick, seed = random.Random(seed := seed + 1), seed
        board, edit, rate = (
            pick.choice([SMALL, LARGE]),
            pick.choice(list(clean)),
            pick.choice([0.02, 0.1, 0.3]),
        )

        def plan(n, pick=pick, rate=rate):
            return pick.choice(FaultyWire.FAULTS) if pick.random() < rate else None

        result, wire = run(plan, board, edit, seed, feed=pick.choice(["step", "push"]))
        injected.update(wire.injected)
        outcomes["fault" if result.error else "verdict"] += 1
        if result.error:
            assert "keeps resetting" in result.error
            assert not result.passed
            assert edit is WRONG_WEIGHT or not result.mismatches
            continue
        for figure in "passed", "self_test", "decisions", "mismatches", "accuracy":
            assert getattr(result, figure) == getattr(clean[edit], figure), (seed, figure)
        assert edit is dict or result.first_mismatch.stage == "classifier"
    assert set(injected) == set(FaultyWire.FAULTS)
    assert outcomes["verdict"] > 5 * outcomes["fault"]


@pytest.mark.parametrize("fault", FaultyWire.FAULTS)
def test_one_fault_is_survived_wherever_it_strikes(fault):
    _, clean = run(lambda n: None, LARGE)
    for strike in range(len(clean.requests)):
        result, _ = run(lambda n, strike=strike: fault if n == strike else None, LARGE, seed=strike)
        assert (result.passed, result.decisions) == (True, 22), (strike, result.failures)


def test_a_reset_in_mid_replay_is_counted():
    result, _ = run(lambda n: "reset" if n == 30 else None)
    assert (result.passed, result.link.restarts) == (True, 1)


def test_a_board_that_resets_on_opening_is_waited_for():
    result, wire = run(lambda n: "request lose" if n < 4 else None)
    assert result.passed
    assert wire.now_s > 3


@pytest.mark.parametrize(
    ("plan", "cause", "some_decisions"),
    [
        (lambda n: "request lose", "was silent", False),
        (lambda n: "reset", "does not speak the link protocol", False),
        (lambda n: "request lose" if n > 30 else None, "hung or crashed", True),
        (lambda n: "reply burst" if n > 30 else None, "too noisy", True),
        (lambda n: "reset" if n % 25 == 24 else None, "keeps resetting", True),
    ],
)
def test_a_device_that_fails_for_good_is_named_within_a_bounded_time(plan, cause, some_decisions):
    result, wire = run(plan)
    assert cause in result.error
    assert (result.passed, result.mismatches, result.decisions > 0) == (False, 0, some_decisions)
    assert [check.name for check in result.checks] == ["link"]
    assert wire.now_s < 13


@pytest.mark.parametrize("when", [0, 2, 30])
def test_another_model_is_never_taken_for_a_mismatch(when):
    other = Firmware(small_model({"control.vote": 3}))

    def plan(n):
        if n == when:
            wire.firmware = other

    wire = FaultyWire(Firmware(shared_model()), plan)
    result = replay(shared_model(), short_dataset(), rig_on(wire))
    assert "holds another model" in result.error
    assert not result.mismatches


@pytest.mark.parametrize(
    ("command", "change", "cause"),
    [
        (0x81, lambda body: body[:4] + b"\2" + body[5:], "version 2 of the link protocol"),
        (0x81, lambda body: body[:10], "malformed greeting"),
        (0x81, lambda body: body[:18] + b"\x09" + body[19:], "other sizes"),
        (0x83, lambda body: body[:3] + b"\5", "refused START"),
        (0x84, lambda body: body[:4] + b"\7", "malformed result"),
        (0x84, lambda body: body[:4] + b"\0", "malformed number of results"),
        (0x81, lambda body: body + b"a later field", None),
    ],
)
def test_firmware_that_breaks_the_protocol_is_refused_by_name(command, change, cause):
    class Altered(Firmware):
        def exchange(self, data):
            bodies = Decoder().feed(super().exchange(data))
            return b"".join(encode(change(body) if body[0] == command else body) for body in bodies)

    result = replay(shared_model(), short_dataset(), rig_on(FaultyWire(Altered(shared_model()))))
    assert result.passed if cause is None else cause in result.error
