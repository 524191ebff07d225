"""How steadily the action follows the cues on the three continuous sets, with the default recipe.

    python benchmarks/control.py [--features NAME[,NAME]] [--set NAME]... [--people] [--unknown] [KEY=VALUE]...

Each KEY=VALUE changes the recipe, as in accuracy.py. --unknown also leaves gestures out of training in turn.
"""

import argparse
import itertools
from dataclasses import replace

import numpy as np
from accuracy import change
from streams import STREAMS

from myoedge.control.measures import SETTLED_S, CuedStream, measure_control
from myoedge.data.runs import runs
from myoedge.data.subsets import without_unused_classes
from myoedge.matching import model_cues
from myoedge.recipe import Recipe
from myoedge.training.trainer import train

COLUMNS = {
    "Stray %": ("stray", 100, ".1f"),
    "Held %": ("held", 100, ".1f"),
    "Onset ms": ("onset_ms", 1, ".0f"),
    "Wrong ends %": ("wrong_ends", 100, ".0f"),
    "Release ms": ("release_ms", 1, ".0f"),
    "False starts a minute": ("false_activations_per_min", 1, ".1f"),
    "Changes in a hold": ("changes_per_hold", 1, ".1f"),
}
LIBEMG = {
    "LibEMG, LS4 and LDA": (8.6, 83.1, 403, 68),
    "LibEMG, rejection at 0.9 and a vote of 5": (4.8, 80.7, 564, 52),
}
"""A stated baseline: LibEMG 2.0.3 on the same splits, trained on trimmed cues."""
OUTPUTS = "action", "label"


def scores(model, dataset):
    """(outputs, columns)"""
    decided = [(each, model.decide_recording(each)) for each in dataset.recordings]
    rows = []
    for output in OUTPUTS:
        streams = (
            CuedStream(each.name, model_cues(model, dataset, each), own.ends, own[output])
            for each, own in decided
        )
        found = measure_control(streams, model.rate_hz, model.geometry.step_ms, model.control.rest)
        rows.append([getattr(found, name) * scale for name, scale, _ in COLUMNS.values()])
    return rows


def switch_times(model, dataset):
    """For every pair of gestures, 2 s of one hold spliced to 2 s of another: (pairs, outputs) of ms to the second."""
    length, holds = round(2 * model.rate_hz), {}
    for recording in dataset.recordings:
        cues = model_cues(model, dataset, recording)
        for start, stop in runs(cues):
            if cues[start] != model.control.rest and stop - start >= 2 * length:
                holds.setdefault(cues[start], []).append(model.counts(recording)[start + length :][:length])
    for first, second in itertools.permutations(holds, 2):
        decisions = model.decide(np.vstack([holds[first][1], holds[second][2]]))
        right = (decisions.ends[(decisions.ends > length) & (decisions[each] == second)] for each in OUTPUTS)
        yield [1000 * (min(ends, default=2 * length) - length) / model.rate_hz for ends in right]


def unknown_shares(learnt, tested, recipe):
    """Every third gesture is left out in turn: (gestures, outputs) of per cent of its holds that give a gesture."""
    for label in [label for label, name in enumerate(learnt.classes) if name != "rest"][::3]:
        others = tuple(each for each in learnt.recordings if label not in each.labels)
        model, moved = train(without_unused_classes(replace(learnt, recordings=others)), recipe), []
        for recording in (each for each in tested.recordings if label in each.labels):
            decisions, cued = model.decide_recording(recording), recording.labels == label
            earlier = np.maximum(decisions.ends - 1 - round(SETTLED_S * model.rate_hz), 0)
            held = np.column_stack([decisions[each] for each in OUTPUTS])[
                cued[decisions.ends - 1] & cued[earlier]
            ]
            moved.append((held >= 0) & (held != model.control.rest))
        yield 100 * np.concatenate(moved).mean(axis=0)


def show(title, figures):
    cells = [format(value, style) for value, (*_, style) in zip(figures, COLUMNS.values(), strict=False)]
    print("|", " | ".join([title, *cells, *[""] * (len(COLUMNS) - len(cells))]), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("changes", nargs="*", type=change, metavar="KEY=VALUE")
    parser.add_argument("--features", type=lambda text: text.split(","))
    parser.add_argument("--set", action="append", choices=STREAMS)
    parser.add_argument("--people", action="store_true", help="a row for each person too")
    parser.add_argument("--unknown", action="store_true")
    arguments = parser.parse_args()
    features = {"features.names": arguments.features} if arguments.features else {}
    recipe = Recipe().changed({"training.folds": 0} | features | dict(arguments.changes))

    print("| |", " | ".join(COLUMNS), "|\n|---|" + "--:|" * len(COLUMNS))
    means, switches, unknown = [], [], {}
    for name in arguments.set or STREAMS:
        people = []
        for person, learnt, tested in STREAMS[name]():
            model = train(learnt, recipe)
            people.append(scores(model, tested))
            if arguments.people:
                show(f"{name}, {person}", people[-1][0])
            if name == "myo-sessions":
                switches += switch_times(model, tested)
            if arguments.unknown:
                unknown.setdefault(name, []).extend(unknown_shares(learnt, tested, recipe))
        means.append(np.mean(people, axis=0))
        show(f"`{name}`, {len(people)} people", means[-1][0])
    for output, figures in zip(OUTPUTS, np.mean(means, axis=0), strict=True):
        show(f"**Mean, `{output}`**", figures)
    for title, figures in LIBEMG.items():
        show(title, figures)
    print()
    for output, times in zip(OUTPUTS, np.transpose(switches), strict=False):
        median, most = np.percentile(times, [50, 75])
        print(
            f"Switch, {output}: median {median:.0f} ms; three quarters of {len(times)} within {most:.0f} ms"
        )
    for name, shares in unknown.items():
        action, label = np.mean(shares, axis=0)
        print(
            f"An untrained gesture, {name}: moves the action {action:.0f} % of the time, the label {label:.0f} %"
        )


if __name__ == "__main__":
    main()
