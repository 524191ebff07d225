"""Each classifier's accuracy beside its float model, and its cost on the emulated Cortex-M0+ and Cortex-M4.

    python benchmarks/classifiers.py cost                  on the reference workload
    python benchmarks/classifiers.py accuracy [--whole]    on a person of 3dc and one of myo-sessions

Every model is replayed on both boards, and a mismatch ends the run. `cost` replays a few decisions of each
class. So does `accuracy`, unless --whole asks for all of the test set.
"""

import argparse

from accuracy import PROTOCOL
from suites import SUITES
from workload import RECIPE, reference_workload

import myoedge
from myoedge.classifiers.table import METHODS
from myoedge.hil.replay.costs import excerpt

BOARDS = ("emu-m0", "emu-m4")
PEOPLE = ("3dc", "myo-sessions")
"""The first person of each."""

ON_THE_WORKLOAD = {
    "`lda`, `logistic`, `svm-linear`": {"name": "lda"},
    "`svm-rbf`": {"name": "svm-rbf"},
    "`svm-rbf`, `max_vectors = 64`": {"name": "svm-rbf", "max_vectors": 64},
    "`svm-rbf`, `srda = true`": {"name": "svm-rbf", "srda": True},
    "`knn`": {"name": "knn"},
    "`forest`": {"name": "forest"},
    "`forest`, `depth = 8`": {"name": "forest", "depth": 8},
    "`bagged-trees`": {"name": "bagged-trees"},
    "`boosted-trees`": {"name": "boosted-trees"},
    "`boosted-trees`, `bags = 3`": {"name": "boosted-trees", "bags": 3},
}


def on_both_boards(model, dataset, **options):
    results = [myoedge.replay(model, dataset, board, **options) for board in BOARDS]
    for result in results:
        if result.error or result.mismatches or not result.self_test:
            raise SystemExit(f"{result.board}: {'; '.join(result.failures)}")
    return results


def row(*cells):
    print("|", " | ".join(f"{cell:,}" if isinstance(cell, int) else cell for cell in cells), "|", flush=True)


def cost(arguments):
    """Instructions are the classifier's alone, in the worst case. Flash and RAM are the whole model's."""
    _, train, test = reference_workload()
    row("Classifier", "`emu-m0`", "`emu-m4`", "Flash (M4)", "RAM (M4)")
    row("---", *["--:"] * 4)
    machines = []
    for title, table in ON_THE_WORKLOAD.items():
        model = myoedge.train(train, RECIPE | {"classifier": table})
        results = on_both_boards(model, excerpt(model, test), stages=True, compiler=arguments.compiler)
        figures = [*(each.stage_costs["classifier"].max for each in results), results[1].flash_bytes]
        row(title, *figures, results[1].ram_bytes)
        if model.classifier.stored_as == "svm":
            machines.append((int(model.classifier.counts.sum()), *figures))
    (vectors, m0, m4, flash), (fewer, *_, less_flash) = machines
    print(
        f"\nEach of {vectors} support vectors: {m0 / vectors:.0f} instructions on emu-m0 and {m4 / vectors:.0f} "
        f"on emu-m4, overheads included, and {(flash - less_flash) / (vectors - fewer):.1f} bytes of flash."
    )


def accuracy(arguments):
    people = [next(SUITES[suite]()) for suite in PEOPLE]
    row("Classifier", *(cell for suite in PEOPLE for cell in (f"`{suite}`", "Float")), "Decisions replayed")
    row("---", *["--:"] * (2 * len(people) + 1))
    names = arguments.classifier or [name for name in METHODS if name != "direct"]
    for name, srda in [(name, False) for name in names] + [("knn", True)]:
        cells, replayed = [], 0
        for _, train, test in people:
            recipe = {"features.names": ["default"], "classifier.name": name, "classifier.srda": srda}
            model = myoedge.train(train, PROTOCOL | recipe)
            scored = myoedge.evaluate(model, test)
            cells += [f"{100 * scored.accuracy:.1f}", f"{100 * scored.float_accuracy:.1f}"]
            sample = test if arguments.whole else excerpt(model, test)
            replayed += on_both_boards(model, sample, compiler=arguments.compiler)[0].decisions
        row(f"`{name}`" + ", `srda = true`" * srda, *cells, replayed)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    tables = {"cost": cost, "accuracy": accuracy}
    parser.add_argument("table", choices=tables)
    parser.add_argument(
        "--classifier", action="append", choices=METHODS, help="for accuracy; by default, all"
    )
    parser.add_argument("--whole", action="store_true")
    parser.add_argument("--compiler", choices=["ziglang", "arm-none-eabi-gcc"])
    arguments = parser.parse_args()
    tables[arguments.table](arguments)


if __name__ == "__main__":
    main()
