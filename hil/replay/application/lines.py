"""Reading decisions from the lines that the Live sketch prints."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Int64s, Numbers

_GREETING = re.compile(rb"^# myoedge \w+ ([0-9A-F]{8}) self-test (passed|FAILED)", re.MULTILINE)
_LOST = re.compile(rb"^# too slow, frames lost: (\d{1,9})\r?$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Lines:
    """What an application's output says."""

    records: Numbers
    """Each decision's ``label``, and its ``speed`` if every line has one."""
    starts: Int64s
    """Where each decision's line begins in the output."""
    fingerprint: int | None
    self_test: bool | None
    lost_frames: int


def read_lines(output: bytes, classes: Sequence[str], proportional: bool) -> Lines:
    """A decision is a whole line that begins with a class's name or ``-``, alone or before a tab.

    Any other line is the application's own business.
    """
    numbers = {b"-": -1} | {name.encode(): number for number, name in enumerate(classes)}
    names = b"|".join(re.escape(name) for name in sorted(numbers, key=len, reverse=True))
    found = list(re.finditer(rb"^(%b)(?:\t(\d{1,5}\b)?[^\n]*)?\r?\n" % names, output, re.MULTILINE))
    with_speed = proportional and all(line[2] for line in found)
    records = np.zeros(len(found), [("label", "<i2"), ("speed", "<i4")][: 1 + with_speed])
    records["label"] = [numbers[line[1]] for line in found]
    if with_speed:
        records["speed"] = [int(line[2]) for line in found]
    greeting = _GREETING.search(output)
    return Lines(
        records,
        np.array([line.start() for line in found], np.int64),
        int(greeting[1], 16) if greeting else None,
        greeting[2] == b"passed" if greeting else None,
        sum(map(int, _LOST.findall(output))),
    )
