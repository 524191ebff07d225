"""Accuracy of a recipe on the seven suites: one model for each person, 250 ms windows every 50 ms, no vote.

    python benchmarks/accuracy.py [--recipe FILE.toml] [--suite NAME]... [KEY=VALUE]...

Each KEY=VALUE changes the recipe, with the value as in TOML: features.names=hudgins classifier.shrinkage=0.02
"""

import argparse
import tomllib
from collections.abc import Iterable

import numpy as np
from suites import SUITES

from myoedge.data.recording import Dataset
from myoedge.evaluation.scoring import evaluate
from myoedge.recipe import Recipe, read_recipe
from myoedge.training.trainer import train

PROTOCOL = {"window.length_ms": 250, "window.step_ms": 50, "training.folds": 0}

LIBEMG = {
    "myo-armband": 98.4,
    "3dc": 88.1,
    "myo-sessions": 90.5,
    "ninapro-db5": 77.7,
    "biopatrec": 96.1,
    "intensity": 77.9,
    "electrode-shift": 54.1,
}
"""A stated baseline: LibEMG 2.0.3 with LDA on the same splits, with the best of three feature groups for each."""


def accuracies(recipe: Recipe, splits: Iterable[tuple[str, Dataset, Dataset]]) -> np.ndarray:
    """Per cent, as (people, integer and float)."""
    results = [evaluate(train(learnt, recipe), tested) for _, learnt, tested in splits]
    return 100 * np.array([(each.accuracy, each.float_accuracy) for each in results])


def change(text: str) -> tuple[str, object]:
    key, _, value = text.partition("=")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("changes", nargs="*", type=change, metavar="KEY=VALUE")
    parser.add_argument("--recipe")
    parser.add_argument("--suite", action="append", choices=SUITES)
    arguments = parser.parse_args()
    recipe = read_recipe(arguments.recipe) if arguments.recipe else Recipe()
    recipe = recipe.changed(PROTOCOL | dict(arguments.changes))

    print("| Suite | People | Integer | Float | Worst person | LibEMG's best |\n|---|--:|--:|--:|--:|--:|")
    means = []
    for suite in arguments.suite or SUITES:
        scores = accuracies(recipe, SUITES[suite]())
        means.append((*scores.mean(axis=0), scores[:, 0].min(), LIBEMG[suite]))
        print(f"| `{suite}` | {len(scores)} |", *(f"{each:.1f} |" for each in means[-1]), flush=True)
    integer, floating, _, libemg = np.mean(means, axis=0)
    print(f"| **Mean** | | **{integer:.1f}** | {floating:.1f} | | {libemg:.1f} |")


if __name__ == "__main__":
    main()
