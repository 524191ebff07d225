"""What programs written against a release rely on. Each file in pins/ was written by that release.

These tests use only released names, so they run unchanged in a checkout of that release, where
MYOEDGE_WRITE_PINS=1 writes the pins that are missing. A pin is never rewritten.
The first release is commit dee4730. The second is 097a414, and its pins have names that end in -2.
"""

import json
import os
from pathlib import Path

import numpy as np
import pytest

import myoedge

PINS = Path(__file__).with_name("pins")


@pytest.fixture
def pinned():
    """``pinned(name, now)`` gives what the release had, where ``now()`` says what this checkout has."""

    def read(name, now):
        path = PINS / f"{name}.json"
        if os.environ.get("MYOEDGE_WRITE_PINS") and not path.exists():
            rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in now().items())
            path.write_text("{\n" + ",\n".join(rows) + "\n}\n")
        return json.loads(path.read_text())

    return read


@pytest.fixture(scope="session")
def stored():
    return Path(__file__).parents[1] / "stored" / "v1"


@pytest.fixture(scope="session")
def later(stored):
    """The files of the second release."""
    return stored.with_name("v2")


@pytest.fixture(scope="session")
def teachable(later):
    """A proportional, teachable model for an Uno's ADC."""
    return myoedge.load_model(later / "uno" / "teachable.myo")


@pytest.fixture(scope="session")
def hand(teachable, later):
    """Two servos on pins, with two grips."""
    return myoedge.plan_hand(teachable, later / "uno" / "pins.toml")


@pytest.fixture(scope="session")
def counts(teachable, later):
    """Rest, fist, open and flex, each after a pause, and then each cause of a fault on a channel of its own."""
    (take,) = teachable.load(later / "uno" / "recording.csv").recordings
    return teachable.counts(take)


@pytest.fixture(scope="session")
def held(counts):
    """``held(rest=400, fist=800)`` gives so many frames of each gesture in turn."""
    starts = {"rest": 400, "fist": 1200, "open": 2000, "flex": 2800}

    def frames(**lengths):
        holds = (np.resize(counts[starts[name] :][:400], (length, 4)) for name, length in lengths.items())
        return np.concatenate(list(holds))

    return frames
