"""Decisions read from an application's lines."""

from hypothesis import given
from hypothesis import strategies as st

from myoedge.hil.replay.application.lines import read_lines

CLASSES = ("fist", "fist 2", "a.*", "握る", "#1")


@given(
    st.lists(st.tuples(st.integers(-1, 4), st.integers(0, 1000))),
    st.sampled_from(["\n", "\r\n"]),
    st.booleans(),
)
def test_labels_and_speeds_are_read_among_other_lines(decisions, end, proportional):
    lines = [(*CLASSES, "-")[label] + f"\t{speed}" * proportional for label, speed in decisions]
    output = "".join(f"{line}{end}fist is near{end}# note{end}" for line in lines).encode() + b"fist"
    found = read_lines(output, CLASSES, proportional)
    assert found.records.tolist() == [each[: 1 + proportional] for each in decisions]
    assert all(output[at:].startswith(line.encode()) for at, line in zip(found.starts, lines, strict=True))


def test_lives_notes_are_read():
    output = b"# myoedge hand 00C0FFEE self-test FAILED\r\n" + b"# too slow, frames lost: 12\r\n" * 2
    found = read_lines(output, CLASSES, False)
    assert (found.fingerprint, found.self_test, found.lost_frames) == (0xC0FFEE, False, 24)
