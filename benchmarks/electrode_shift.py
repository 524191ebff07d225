"""Accuracy with the band turned and not: as trained, with --augment shift, and after calibrate."""

from dataclasses import replace

import numpy as np
from suites import SUITES

import myoedge

RECIPE = {"window.length_ms": 250, "window.step_ms": 50, "training.folds": 0}


def only(dataset, recordings):
    return replace(dataset, recordings=tuple(recordings))


def accuracy(model, dataset):
    """Each file holds one gesture."""
    right = [model.decide_recording(each).labels == each.labels.max() for each in dataset.recordings]
    return np.concatenate(right).mean()


def calibrated_accuracies(model, test):
    """For each trial and gesture: calibrate on its first contraction, and score the trial's other files."""
    for folder in sorted({each.tags["folder"] for each in test.recordings}):
        trial = [each for each in test.recordings if each.tags["folder"] == folder]
        for label in set(range(len(test.classes))) - {model.control.rest}:
            given = next(each for each in trial if each.labels.max() == label)
            aligned = myoedge.calibrate(model, only(test, [given])).model
            yield label, accuracy(aligned, only(test, (each for each in trial if each is not given)))


def main():
    print(
        "| Suite | As trained | `--augment shift` | `calibrate` | with its worst gesture |\n|---|---|---|---|---|"
    )
    for suite in ("electrode-shift", "myo-armband"):
        plain, augmented, calibrated = [], [], {}
        for _, train, test in SUITES[suite]():
            model = myoedge.train(train, RECIPE)
            plain.append(accuracy(model, test))
            augmented.append(accuracy(myoedge.train(train, RECIPE | {"training.augment": ["shift"]}), test))
            for label, figure in calibrated_accuracies(model, test):
                calibrated.setdefault(label, []).append(figure)
        by_gesture = [np.mean(each) for each in calibrated.values()]
        figures = (np.mean(plain), np.mean(augmented), np.mean(by_gesture), min(by_gesture))
        print(f"| `{suite}` | {' | '.join(f'{100 * each:.1f} %' for each in figures)} |", flush=True)


if __name__ == "__main__":
    main()
