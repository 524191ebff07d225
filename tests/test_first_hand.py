"""Every command of docs/first-hand.md, as it is written, on simulated Unos with two envelope sensors."""

import contextlib
import csv
import re
import shlex

import numpy as np
from scipy import signal

from myoedge.board.flash import ports
from support import needs, uno

PAGE = (needs.ROOT / "docs" / "first-hand.md").read_text("utf-8")
RATE_HZ = 200
EFFORTS = {"rest": (0, 0), "close": (1, 0.15), "open": (0.15, 1), "both": (0.9, 0.9)}


def envelopes(*stretches):
    """Counts for (gesture, seconds) in turn: rough, and smoothed as a sensor does."""
    efforts = np.concatenate([[EFFORTS[name]] * round(seconds * RATE_HZ) for name, seconds in stretches])
    random = np.random.default_rng(0)
    smooth = signal.lfilter([0.1], [1, -0.9], efforts * random.gamma(4, 1 / 4, efforts.shape), axis=0)
    return np.rint(40 + 400 * smooth + random.normal(0, 3, efforts.shape)).astype(np.int16)


def board_for(command, written, frames):
    """A board that was just written has played some frames already, so ``record`` gets another with that sketch."""
    if command == "flash":
        return uno.plugged_in(written_once=True)
    return uno.plugged_in(written, frames) if command == "record" else contextlib.nullcontext("unplugged")


def keep_to_the_prompts(recording, played):
    """The simulated wearer cannot see the prompts, and is ahead of them by as long as the host took to start."""
    lines = recording.read_text().splitlines()
    first = next(at for at, line in enumerate(lines) if line[0].isdigit())
    rows = [line.split(",") for line in lines[first:]]
    counts, frames = np.array([row[1:3] for row in rows], int), np.arange(len(rows))
    starts = np.flatnonzero((played == counts[0]).all(axis=1))
    assert any(np.array_equal(played.take(frames + start, axis=0, mode="wrap"), counts) for start in starts)
    for row, frame in zip(rows, played.take(frames, axis=0, mode="wrap"), strict=True):
        row[1:3] = map(str, frame)
    recording.write_text("\n".join([*lines[:first], *map(",".join, rows), ""]))


def test_the_guide_leads_to_a_hand_that_closes_opens_and_changes_grip(cli, tmp_path, monkeypatch):
    needs.tool("avrdude")
    monkeypatch.chdir(tmp_path)
    rig = re.search(r'```toml title="rig.toml"\n(.*?)```', PAGE, re.S)[1]
    prompted = envelopes(
        *[each for name in ("rest", "close", "open") for each in (("rest", 2), (name, 3))] * 2
    )
    written = None
    for words in map(shlex.split, re.findall(r"^\$ myoedge (.*)", PAGE, re.M)):
        with board_for(words[0], written, prompted) as port:
            monkeypatch.setattr(
                ports, "usb_ports", lambda port=port: [ports.UsbPort(port, "2341:0043", None)]
            )
            (tmp_path / "rig.toml").write_text(rig.replace("/dev/ttyACM0", port))
            done = cli(*words, *["--timeout", 60] * (words[0] == "flash"))
        # A simulated Uno keeps its own time, so by the host's clock its frames come at another rate.
        assert (done.code, re.findall("warning: (?!frames came at).*", done.err)) == (0, []), (
            words,
            done.err,
        )
        if words[0] == "flash":
            written = re.search(r"flash:w:(.+\.hex)", done.out)[1]
        if words[0] == "record":
            keep_to_the_prompts(*(tmp_path / "recordings").glob("*.csv"), prompted)

    rows = list(csv.reader((tmp_path / "angles.csv").read_text().splitlines()))
    assert {"60.0", "120.0"} < {row[-1] for row in rows}
    moves = ["rest", "close", "rest", "open", "rest", "both", "rest", "close"]
    run = uno.played(written, envelopes(*((name, 1) for name in moves)))
    assert b"# grip 2" in run.serial
    degrees = []
    for pin in ("PD2", "PD6"):
        rises_s, widths_us = run.pulses(pin)
        at_ends = np.searchsorted(rises_s, run.frames_s[RATE_HZ::RATE_HZ][: len(moves)]) - 1
        degrees.append(np.rint((widths_us[at_ends] - 1000) * 0.18).tolist())
    assert degrees == [[60, 120, 120, 60, 60, 60, 60, 110], [60, 120, 120, 60, 60, 60, 60, 60]]
