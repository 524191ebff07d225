"""Angle conditions for the OR rule, found on the training side where a recipe states none."""

import numpy as np

from myoedge.core.formats import NO_ANGLE
from myoedge.core.schema import from_plain
from myoedge.motion.options import MAX_RULES, Rule
from myoedge.windows import Windows

_PURITY = 0.95
"""A condition overrules the EMG, so it must hardly ever be wrong."""
_MARGIN_DEG = 2.0
"""Either side of a span. It covers the sensor's error, so that no condition rests on noise."""
_LEAST_SHARE = 0.2
"""Of an average class's windows."""


def learn_rules(windows: Windows) -> tuple[Rule, ...]:
    """Spans of an angle that one gesture has nearly to itself in two repetitions or more, the fullest first."""
    from sklearn.tree import DecisionTreeClassifier

    classes = len(np.unique(windows.labels))
    least = max(5, round(_LEAST_SHARE * len(windows) / classes))
    found = []
    for column, angle in enumerate(windows.front.motion.angle_names if windows.front.motion else ()):
        known = windows.take(windows.angles[:, column] != NO_ANGLE)
        if len(known) < 2 * least:
            continue
        degrees = known.angles[:, [column]] / 100
        tree = DecisionTreeClassifier(max_leaf_nodes=3 * classes, min_samples_leaf=least, random_state=0)
        leaves = tree.fit(degrees, known.labels).apply(degrees)
        for leaf in np.unique(leaves):
            label = int(np.bincount(known.labels[leaves == leaf]).argmax())
            own = (leaves == leaf) & (known.labels == label)
            low = max(round(float(degrees[own].min()) - _MARGIN_DEG, 2), -179.99)
            high = min(round(float(degrees[own].max()) + _MARGIN_DEG, 2), 180.0)
            inside = known.labels[((low <= degrees) & (degrees <= high)).ravel()]
            if np.mean(inside == label) >= _PURITY and len(np.unique(known.groups[own])) > 1:
                rule = {"gesture": windows.dataset.classes[label], "angle": angle}
                found.append((own.sum(), from_plain(Rule, rule | {"above_deg": low, "below_deg": high})))
    return tuple(rule for _, rule in sorted(found, key=lambda each: -each[0])[:MAX_RULES])
