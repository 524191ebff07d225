"""Small studies, and simulated people to run them on."""

import functools
import tomllib
from dataclasses import replace

from myoedge.core.schema import from_plain
from myoedge.data.simulator import simulate
from myoedge.study.recipe import Study
from myoedge.study.runner import run_study

BASE = """
[base]
window = { length_ms = 100, step_ms = 50 }
filter.notch_hz = "off"
features.names = ["hudgins"]
"""


def study_text(*comparisons, top=""):
    """Each comparison is its lines of TOML. They are named c1, c2 and so on."""
    tables = (f'[[comparison]]\nname = "c{n}"\n{lines}\n' for n, lines in enumerate(comparisons, 1))
    return "\n".join([top, BASE, *tables])


def study_of(*comparisons, top=""):
    return from_plain(Study, tomllib.loads(study_text(*comparisons, top=top)))


@functools.cache
def people(count=2, repetitions=3, sessions=("a",)):
    """Three channels at 500 Hz, and 0.6 s of each of six gestures in each repetition."""
    recordings = []
    for subject in range(1, count + 1):
        for number, session in enumerate(sessions):
            own = simulate(10 * subject + number, 3, 500, repetitions, seconds=0.6)
            tags = {"subject": str(subject), "session": session}
            recordings += [
                replace(each, name=f"{subject}/{session}/{each.name}", tags={**each.tags, **tags})
                for each in own.recordings
            ]
    return replace(own, recordings=tuple(recordings))


def standings(comparison, dataset=None, top="", **keywords):
    """The candidates of one comparison, by name."""
    results = run_study(study_of(comparison, top=top), dataset or people(), jobs=1, **keywords)
    return {each.name: each for each in results.comparisons[0].candidates}


def saved(dataset, folder):
    """The data as CSV files. Returns the arguments that read them."""
    for each in dataset.recordings:
        path = folder / each.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(",".join(map(str, row)) for row in each.samples.tolist()))
    return folder, "--rate", dataset.rate_hz, "--pattern", "{subject}/{session}/{label}/{repetition}.csv"
