"""Each integer feature against its float, on the same filtered samples of real recordings."""

import re

import numpy as np
import pytest

import myoedge
from myoedge.features.catalogue import FEATURES
from myoedge.windows import plan_front
from support import needs


def documented_tolerances():
    """From the table under "Integers beside floats": for 99 % of values, and for all."""
    section = (needs.ROOT / "docs" / "features.md").read_text().split("## Integers beside floats")[1]
    rows = [line.split("|")[1:4] for line in section.split("\n## ")[0].splitlines() if line.startswith("| `")]
    return {
        name: [np.inf if "any" in cell else float(cell.split()[0]) for cell in cells]
        for names, *cells in rows
        for name in re.findall("`(.+?)`", names)
    }


@pytest.mark.parametrize(
    ("path", "reading"),
    [
        ("3dc/Participant1/train", {"rate_hz": 1000, "where": "repetition=0"}),
        ("myo-armband/Male0/training0", {}),
        ("intensity/S1", {"rate_hz": 1000, "where": ["effort=20P", "repetition=1"]}),
    ],
)
def test_each_integer_feature_is_within_its_documented_tolerance(path, reading):
    dataset = myoedge.load(needs.data(path), **reading)
    changes = {"window.length_ms": 250, "features.names": list(FEATURES), "features.channels": [1, 2, 3, 4]}
    front = plan_front(dataset, myoedge.Recipe().changed(changes))
    plan, errors = front.features, []
    for recording in dataset.recordings[:11]:
        counts = front.scale.to_counts(recording.samples)[: 30 * front.geometry.step, :4]
        filtered = front.filter.run(counts, front.filter.start())
        errors.append(np.abs(plan.start().feed(filtered) / plan.units - plan.floats(filtered)))
    errors, owners = np.vstack(errors), np.array([column.feature for column in plan.columns])
    allowed = documented_tolerances()
    found = {name: np.percentile(errors[:, owners == name], [99, 100]) for name in FEATURES}
    assert {name: each for name, each in found.items() if (each > allowed[name]).any()} == {}
