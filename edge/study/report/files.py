"""The files that a study leaves: the page, and the same figures for programs."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from myoedge.files import PathLike, csv_text, write_files
from myoedge.recipe import Recipe
from myoedge.schema import to_plain
from myoedge.study.candidates import flat_keys
from myoedge.study.metrics import METRICS
from myoedge.study.results import Figures, Results

FILES = ("report.html", "results.json", "results.csv", "details.csv", "best.toml")

_FIGURES = [f"{metric}{end}" for metric in METRICS for end in ("", "_low", "_high")]
_FACTS = (
    "protocol",
    "optimistic",
    "deployable",
    "windows",
    "float_accuracy",
    "either_right",
    "published",
    "delay_ms",
)
_COSTS = ("per_decision", "unit", "compute_ms", "flash_bytes", "ram_bytes")


def write_report(results: Results, folder: PathLike) -> Path:
    """Write all of ``FILES`` or none. Returns the page's path."""
    from myoedge.study.report.page import study_page

    best = next(
        (each.recipe for verdict in results.comparisons for each in verdict.scored if each.recipe), None
    )
    contents = (
        study_page(results),
        json.dumps(results_keys(results), indent=1, allow_nan=False),
        csv_text(_candidate_rows(results)),
        csv_text(_detail_rows(results)),
        recipe_text(best) if best else "# No deployable candidate was scored.\n",
    )
    write_files({Path(folder, name): text for name, text in zip(FILES, contents, strict=True)})
    return Path(folder, FILES[0])


def results_keys(results: Results) -> dict[str, object]:
    """The timelines are for the page alone, and a recipe is given as what differs from the default one."""
    plain = to_plain(results)
    for verdict, keys in zip(results.comparisons, plain["comparisons"], strict=True):
        del keys["timelines"]
        for standing, own in zip(verdict.candidates, keys["candidates"], strict=True):
            own["recipe"] = standing.recipe and recipe_changes(standing.recipe)
    return dict(plain)


def recipe_changes(recipe: Recipe) -> dict[str, object]:
    """The keys, such as ``window.length_ms``, that turn the default recipe into this one."""
    default = dict(flat_keys(to_plain(Recipe())))
    return {key: value for key, value in flat_keys(to_plain(recipe)) if value not in (None, default.get(key))}


def recipe_text(recipe: Recipe) -> str:
    lines = (f"{key} = {_toml(value)}\n" for key, value in recipe_changes(recipe).items())
    return (
        "# The best deployable candidate of the first comparison, for `myoedge train --recipe`.\n"
        + "".join(lines)
    )


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return (
            f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in value.items() if item is not None)} }}"
        )
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _cells(figures: Figures) -> list[float | None]:
    return [getattr(figures.get(metric), end, None) for metric in METRICS for end in ("mean", "low", "high")]


def _candidate_rows(results: Results) -> Iterator[Sequence[object]]:
    yield ["comparison", "candidate", *_FIGURES, *_FACTS, *_COSTS, "error"]
    for verdict in results.comparisons:
        for each in verdict.candidates:
            facts, costs = (
                (getattr(each, key) for key in _FACTS),
                (getattr(each.cost, key, None) for key in _COSTS),
            )
            yield [verdict.name, each.name, *_cells(each.metrics), *facts, *costs, each.error]


def _detail_rows(results: Results) -> Iterator[Sequence[object]]:
    yield ["comparison", "candidate", "by", "name", *_FIGURES]
    for verdict in results.comparisons:
        for each in verdict.scored:
            for by, named in (
                ("person", each.people),
                ("class", each.classes),
                ("condition", each.conditions),
            ):
                yield from ([verdict.name, each.name, by, name, *_cells(own)] for name, own in named.items())
