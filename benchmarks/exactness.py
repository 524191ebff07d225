"""Train on each person of three public sets, and replay their test recordings on emu-m0 and emu-m4.

It exits 1 if any decision differs from the reference. Name other suites or boards to replay those.
"""

import argparse

import numpy as np
from suites import SUITES

import myoedge


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", action="append", choices=SUITES)
    parser.add_argument("--board", action="append")
    parser.add_argument("--features", default="hudgins")
    given = parser.parse_args()
    recipe = {"features.names": given.features.split(","), "training.folds": 0}
    failures = []
    for suite in given.suite or ("3dc", "myo-sessions", "intensity"):
        accuracies, decisions = [], 0
        for person, train, test in SUITES[suite]():
            model = myoedge.train(train, recipe)
            yardstick = myoedge.evaluate(model, test).float_accuracy
            for board in given.board or ("emu-m0", "emu-m4"):
                result = myoedge.replay(model, test, board, timeout_s=60)
                if result.error:
                    raise SystemExit(f"{suite}, {person}, {board}: {result.error}")
                failures += result.failures
                print(
                    f"{suite:13} {person:13} {board:7} {result.decisions:6,} decisions, "
                    f"{result.mismatches} mismatches, {100 * result.accuracy:.2f} % (float {100 * yardstick:.2f} %), "
                    f"{result.cost.p50:,} {result.cost.unit}",
                    flush=True,
                )
            accuracies.append((result.accuracy, yardstick))
            decisions += result.decisions
        device, floating = 100 * np.mean(accuracies, axis=0)
        print(f"{suite}: {decisions:,} decisions a board, mean {device:.2f} % (float {floating:.2f} %)\n")
    print("\n".join(failures) or "Every decision equals the reference.")
    return int(bool(failures))


if __name__ == "__main__":
    raise SystemExit(main())
