"""Accuracy after the band was turned: as trained, with --augment shift, and after calibrate."""

from dataclasses import replace

import numpy as np
from suites import SUITES

import myoedge

RECIPE = {"window.length_ms": 250, "window.step_ms": 50, "training.folds": 0}


def only(dataset, recordings):
    return replace(dataset, recordings=tuple(recordings))


def calibrated_accuracies(model, test):
    """For each trial and gesture: calibrate on its first contraction, and score the trial's other files."""
    for folder in sorted({each.tags["folder"] for each in test.recordings}):
        trial = [each for each in test.recordings if each.tags["folder"] == folder]
        for label, name in enumerate(test.classes):
            if label != model.control.rest:
                given = next(each for each in trial if each.labels.max() == label)
                aligned = myoedge.calibrate(model, only(test, [given])).model
                others = only(test, (each for each in trial if each is not given))
                yield name, myoedge.evaluate(aligned, others).accuracy


def main():
    rows = {}
    for _, train, test in SUITES["electrode-shift"]():
        model = myoedge.train(train, RECIPE)
        augmented = myoedge.train(train, RECIPE | {"training.augment": ["shift"]})
        rows.setdefault("As trained", []).append(myoedge.evaluate(model, test).accuracy)
        rows.setdefault("`--augment shift`", []).append(myoedge.evaluate(augmented, test).accuracy)
        for name, accuracy in calibrated_accuracies(model, test):
            rows.setdefault(f"`calibrate` on one `{name}`", []).append(accuracy)
    print("| Model | Accuracy |\n|---|---|")
    for name, accuracies in rows.items():
        print(f"| {name} | {100 * np.mean(accuracies):.1f} % |")


if __name__ == "__main__":
    main()
