"""The default CNN for each person of two suites: accuracy, time to train, and cost on the emulated boards.

A mismatch on either board ends the run. Time is that of `myoedge.train` with its held-out check.
"""

import argparse
import time

import numpy as np
from accuracy import PROTOCOL
from classifiers import on_both_boards, row
from suites import SUITES

import myoedge
from myoedge.hil.replay.costs import excerpt


def measure(train, test, recipe):
    began_s = time.perf_counter()
    model = myoedge.train(train, recipe)
    trained_s = time.perf_counter() - began_s
    scored, (m0, m4) = myoedge.evaluate(model, test), on_both_boards(model, excerpt(model, test))
    costs = m0.cost.max, m4.cost.max, m4.flash_bytes, m4.ram_bytes
    return 100 * scored.accuracy, 100 * scored.float_accuracy, trained_s, *costs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", action="append", choices=SUITES)
    parser.add_argument("--classifier", choices=["cnn", "cnn-features"], default="cnn")
    given = parser.parse_args()
    recipe = PROTOCOL | {"classifier.name": given.classifier, "training.folds": 5}
    row("Suite", "People", "int8", "Float", "Longest training (s)", "`emu-m0`", "`emu-m4`", "Flash", "RAM")
    row("---", *["--:"] * 8)
    for suite in given.suite or ("3dc", "myo-armband"):
        people = np.array([measure(train, test, recipe) for _, train, test in SUITES[suite]()])
        means, worst = people[:, :2].mean(axis=0), people[:, 2:].max(axis=0)
        row(f"`{suite}`", len(people), *(f"{each:.1f}" for each in means), *map(round, worst))


if __name__ == "__main__":
    main()
