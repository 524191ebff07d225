"""Angle conditions for the OR rule, found on the training side where a recipe states none."""

import numpy as np

from myoedge.motion.options import MAX_RULES, Rule
from myoedge.motion.tuning import NO_ANGLE
from myoedge.schema import from_plain
from myoedge.windows import Windows

_PURITY = 0.95
"""A condition overrules the EMG, so it must hardly ever be wrong."""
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
            inside = leaves == leaf
            label = int(np.bincount(known.labels[inside]).argmax())
            own = inside & (known.labels == label)
            low, high = float(degrees[own].min()), float(degrees[own].max())
            if own.sum() >= _PURITY * inside.sum() and len(np.unique(known.groups[own])) > 1 and low < high:
                rule = {"gesture": windows.dataset.classes[label], "angle": angle}
                found.append((own.sum(), from_plain(Rule, rule | {"above_deg": low, "below_deg": high})))
    return tuple(rule for _, rule in sorted(found, key=lambda each: -each[0])[:MAX_RULES])
