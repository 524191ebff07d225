"""A hardware-in-the-loop test. Run it where `myoedge demo -o .` has been run, or name your own files."""

import os
from pathlib import Path

MODEL = "hand.myo"
UNSEEN = Path(os.environ.get("RECORDINGS", "simulated"), "test")


def test_the_board_decides_as_the_model_does_and_in_time(myoedge_device):
    myoedge_device.flash(MODEL)
    myoedge_device.check(MODEL, UNSEEN, min_accuracy=0.8, max_latency_ms=150)
