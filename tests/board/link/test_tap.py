"""The tap's stream and replies, and its recovery from a noisy link."""

import contextlib
import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from myoedge.board.catalogue.load import find_board
from myoedge.board.link.channel import Channel
from myoedge.board.link.errors import LinkError
from myoedge.board.link.tap import Tap, parse_tap_hello, parse_tap_reply, tap_steps
from myoedge.board.link.wire import open_wire
from myoedge.core.geometry import Geometry
from myoedge.hil.emulators.process import emulate, emulator_command
from myoedge.hil.replay.application.image import load_firmware
from support.link import CHATTER, shared_model, short_dataset
from support.needs import ROOT


@given(st.integers(1, 5), st.integers(1, 5), st.integers(1, 4), st.integers(0, 40))
def test_each_piece_after_the_first_begins_with_a_windows_last_frame(blocks, step_blocks, block, more):
    geometry = Geometry(1000, blocks * block, min(step_blocks, blocks) * block, block)
    counts = np.arange(geometry.window + more, dtype=np.int16)[:, None]
    pieces = [np.frombuffer(each, "<i2").tolist() for each in tap_steps(counts, None, geometry, 0)]
    ends = range(geometry.window, len(counts) + 1, geometry.step)
    assert [piece[0] + 1 for piece in pieces[1:]] == list(ends)
    assert list(itertools.chain(*pieces))[: ends[-1]] == list(range(ends[-1]))
    assert {len(piece) for piece in pieces[1:]} == {geometry.step}


@given(st.binary(max_size=40), st.integers(0, 20))
def test_any_reply_is_read_whole_or_is_a_link_error(payload, size):
    with contextlib.suppress(LinkError):
        assert parse_tap_hello(b"\1" + payload).counter_hz > 0
    with contextlib.suppress(LinkError):
        reply = parse_tap_reply(payload, size)
        assert len(reply.decision) == size * bool(reply.decisions)


class NoisyWire:
    """It spoils, doubles or prints before some requests and replies."""

    def __init__(self, wire):
        self._wire, self._turns = wire, itertools.count()

    def _spoilt(self, data):
        turn = next(self._turns) % 11
        return {2: data[:2] + data[3:], 5: data + data, 7: CHATTER + data}.get(turn, data)

    def write(self, data):
        self._wire.write(self._spoilt(data))

    def read(self, wait_s):
        return (data := self._wire.read(wait_s)) and self._spoilt(data)


def test_a_noisy_link_loses_and_repeats_no_frame():
    model, host = shared_model(), find_board("host")
    counts = model.counts(short_dataset().recordings[0])
    image = load_firmware(ROOT / "examples" / "firmware" / "main.c", model, host).image
    with emulate(emulator_command(host, image)) as device, open_wire(device.url, 115200, 120) as wire:
        channel = Channel(NoisyWire(wire), 120)
        tap = Tap(channel)
        tap.start(0)
        record = tap.hello.decision_type(model.legend)
        steps = tap_steps(counts, None, model.geometry, 0)
        decisions = b"".join(reply.decision for step in steps for reply in tap.feed(step, record.itemsize))
    np.testing.assert_array_equal(np.frombuffer(decisions, record)["scores"], model.decide(counts).scores)
    assert channel.traffic.retries
