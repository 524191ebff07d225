from hypothesis import given
from hypothesis import strategies as st

from myoedge.board.link import framing
from myoedge.board.link.framing import Decoder, encode, fitting

awkward = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00a"), min_size=1, max_size=40).map(bytes)


def test_a_packet_ends_with_the_standard_check_value_of_crc_32():
    assert encode(b"123456789") == b"\xc0123456789" + (0xCBF43926).to_bytes(4, "little") + b"\xc0"


def test_the_two_special_bytes_are_escaped_as_slip_does():
    assert encode(b"\xc0\xdb").startswith(b"\xc0\xdb\xdc\xdb\xdd")


@given(st.lists(awkward, max_size=4), st.integers(1, 9))
def test_packets_survive_any_cutting_up(bodies, size):
    stream, decoder = b"".join(map(encode, bodies)), Decoder()
    assert [
        body for at in range(0, len(stream), size) for body in decoder.feed(stream[at : at + size])
    ] == bodies


@given(awkward, st.integers(0, 10_000))
def test_a_flipped_bit_never_gives_another_packet_and_spares_the_next(body, bit):
    packet = bytearray(encode(body))
    packet[bit // 8 % len(packet)] ^= 1 << bit % 8
    assert [each for each in Decoder().feed(packet + encode(b"next")) if each] == [b"next"]


@given(awkward, st.integers(2, 30))
def test_what_is_said_to_fit_does_and_fills_most_of_the_room(data, room):
    taken = fitting(data, room)
    escaped = sum(1 + (byte in b"\xc0\xdb") for byte in data[:taken])
    assert escaped <= room
    assert taken == len(data) or escaped >= room - 1


def test_a_stream_with_no_end_is_not_kept_for_ever(monkeypatch):
    monkeypatch.setattr(framing, "MAX_PACKET_BYTES", 100)
    decoder = Decoder()
    assert decoder.feed(b"x" * 101) == [None]
    assert decoder.feed(encode(b"next")) == [b"next"]
