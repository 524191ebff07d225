"""The reference workload: 8 channels at 1 kHz, five biquads, Hudgins's 32 features and LDA."""

from suites import DATA

import myoedge

RECIPE = {
    "window.length_ms": 200,
    "window.step_ms": 50,
    "filter.bandpass_hz": [20, 450],
    "filter.order": 4,
    "filter.notch_hz": 50,
    "features.names": ["hudgins"],
    "training.folds": 0,
}


def reference_workload():
    """The model, and the recordings that it is trained and tested on."""
    everything = myoedge.load(DATA / "intensity" / "S1", rate_hz=1000)
    train, test = (myoedge.select(everything, f"effort={each}") for each in ("Ramp", "20P,50P,80P"))
    return myoedge.train(train, RECIPE), train, test
