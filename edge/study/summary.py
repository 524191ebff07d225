"""From the outcomes of trials to each candidate's figures, and the tests between candidates."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from myoedge.control.ranks import CONTROL_MEASURES, direction, is_time
from myoedge.core.arrays import Floats, Int64s
from myoedge.data.names import natural_key
from myoedge.study import metrics
from myoedge.study.comparison import CandidateResult, ComparisonResult, Figures, Tests, Timeline
from myoedge.study.metrics import METRICS, Metric
from myoedge.study.plan import PlannedCandidate, PlannedComparison
from myoedge.study.protocols import describe
from myoedge.study.statistics import anova, bonferroni, estimate, friedman
from myoedge.study.trial import Cell, Learnt, Outcome
from myoedge.study.workers import Failure

_MOST_FACTORS = 3
_TIMELINES = 6
_TIMELINE_WINDOWS = 6000
_FLOORS = dict.fromkeys(METRICS, 0.0) | {"mcc": -1.0}

Cells = Sequence[Cell]


def comparison_result(
    planned: PlannedComparison, outcomes: Sequence[Sequence[Outcome | Failure]], classes: Sequence[str]
) -> ComparisonResult:
    """``outcomes`` has each entry's trials."""
    candidates, cells, timelines = [], {}, {}
    for entry, own in zip(planned.entries, outcomes, strict=True):
        candidate, done = _unscored(entry), [each for each in own if isinstance(each, Outcome)]
        if failure := next((each for each in own if isinstance(each, Failure)), None):
            candidates.append(replace(candidate, error=failure.reason))
            continue
        if planned.metric in CONTROL_MEASURES and not any(
            getattr(cell.control, planned.metric, None) is not None for each in done for cell in each.cells
        ):
            candidates.append(replace(candidate, error=f"the held-out recordings give no {planned.metric}."))
            continue
        cells[entry.name] = [cell for each in done for cell in each.cells]
        candidates.append(_scored(candidate, done, planned.metric, classes))
        truth, labels = (
            tuple(itertools.chain(*(getattr(each, side) for each in done)))[:_TIMELINE_WINDOWS]
            for side in ("truth", "labels")
        )
        timelines[entry.name] = Timeline(entry.name, truth, labels)
    factors = {
        key: tuple(dict.fromkeys(entry.levels[key] for entry in planned.entries))
        for key in planned.entries[0].levels
    }
    tests = _tests([each for each in candidates if not each.error], cells, planned.metric)
    candidates.sort(key=lambda each: _place(each, planned.metric))
    shown = tuple(timelines[each.name] for each in candidates[:_TIMELINES] if not each.error)
    return ComparisonResult(planned.name, planned.metric, factors, tuple(candidates), tests, shown)


def _place(candidate: CandidateResult, metric: Metric) -> float:
    """Less is better. One with no figure comes last."""
    mean = None if candidate.error else candidate.metrics[metric].mean
    return np.inf if mean is None else -direction(metric) * mean


def _unscored(entry: PlannedCandidate) -> CandidateResult:
    candidate = entry.candidate
    return CandidateResult(
        entry.name, entry.levels, describe(candidate.protocol), candidate.protocol.kind == "shuffled",
        not candidate.float_model, None if candidate.float_model else candidate.recipe, published=entry.published,
    )  # fmt: skip


def _scored(
    candidate: CandidateResult, outcomes: Sequence[Outcome], metric: Metric, classes: Sequence[str]
) -> CandidateResult:
    cells = [cell for each in outcomes for cell in each.cells]
    people, blocks = _grouped(cells, lambda cell: cell.subject), _blocks(cells)
    confusion, conditions = _joined(cells)[0], _grouped(cells, lambda cell: cell.condition)
    per_class = [metrics.by_class(*_joined(each)) for each in blocks.values()]
    per_person = [metrics.by_class(*_joined(each)) for each in people.values()]
    centres = {name: metrics.known_mean(np.array([each[name] for each in per_person])) for name in METRICS}

    def share(right: Callable[[Cell], int | None]) -> float:
        return float(
            np.mean(
                [sum(right(cell) or 0 for cell in own) / _joined(own)[0].sum() for own in people.values()]
            )
        )

    return replace(
        candidate,
        recipe=candidate.recipe and outcomes[0].learnt.applied_to(candidate.recipe),
        windows=int(confusion.sum()),
        metrics=_figures(cells),
        float_accuracy=share(lambda cell: cell.float_right),
        either_right=None if cells[0].either_right is None else share(lambda cell: cell.either_right),
        delay_ms=outcomes[0].delay_ms,
        blocks=_block_scores(cells, metric),
        people={name: _figures(own) for name, own in people.items()},
        classes={
            label: {
                name: estimate(
                    (each[name][at] for each in per_class), float(centres[name][at]), _FLOORS[name]
                )
                for name in METRICS
            }
            for at, label in enumerate(classes)
            if confusion[at].any()
        },
        conditions={name: _figures(own) for name, own in conditions.items()} if len(conditions) > 1 else {},
        confusion=tuple(map(tuple, confusion.tolist())),
        learnt=tuple(each.learnt for each in outcomes)
        if any(each.learnt != Learnt() for each in outcomes)
        else (),
    )


def _grouped(cells: Cells, key: Callable[[Cell], str]) -> dict[str, list[Cell]]:
    groups: dict[str, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(key(cell), []).append(cell)
    return {name: groups[name] for name in sorted(groups, key=natural_key)}


def _blocks(cells: Cells) -> dict[str, list[Cell]]:
    """What counts as one observation: a person, or with only one, a repetition or a fold."""
    people = _grouped(cells, lambda cell: cell.subject)
    return people if len(people) > 1 else _grouped(cells, lambda cell: f"part {cell.part + 1}")


def _joined(cells: Cells) -> tuple[Int64s, Floats]:
    areas = np.array([cell.areas for cell in cells], np.float64)
    return np.sum([cell.confusion for cell in cells], axis=0), metrics.known_mean(areas)


def _overall(cells: Cells) -> dict[Metric, float]:
    """A measure of control is the mean of the cells', by their contractions."""
    figures = metrics.overall(*_joined(cells))
    scores = [cell.control for cell in cells if cell.control]
    for name in CONTROL_MEASURES if scores else ():
        known = [
            (getattr(each, name), each.contractions) for each in scores if getattr(each, name) is not None
        ]
        figures[name] = (
            float(np.average([v for v, _ in known], weights=[n for _, n in known])) if known else np.nan
        )
    return figures


def _block_scores(cells: Cells, metric: Metric) -> dict[str, float]:
    scores = {name: _overall(own).get(metric, np.nan) for name, own in _blocks(cells).items()}
    return {name: value for name, value in scores.items() if not np.isnan(value)}


def _figures(cells: Cells) -> Figures:
    """The mean over people, or one person's figure over all of their windows."""
    scores, whole = [_overall(own) for own in _blocks(cells).values()], _overall(cells)
    alone = whole if len({cell.subject for cell in cells}) == 1 else {}
    return {
        name: estimate(
            (each.get(name, np.nan) for each in scores),
            alone.get(name),
            _FLOORS.get(name, 0.0),
            np.inf if is_time(name) else 1.0,
        )
        for name in whole
    }


def _tests(candidates: Sequence[CandidateResult], cells: Mapping[str, Cells], metric: Metric) -> Tests:
    blocks = [
        name
        for each in candidates[:1]
        for name in each.blocks
        if all(name in other.blocks for other in candidates)
    ]
    if len(blocks) < 2:
        return Tests(len(blocks))
    scores = np.array([[each.blocks[name] for each in candidates] for name in blocks])
    ranking = (
        friedman(direction(metric) * scores, [each.name for each in candidates])
        if len(candidates) > 2
        else None
    )
    factors, observed = (
        list(candidates[0].levels),
        {tuple(each.levels.values()): each.blocks for each in candidates},
    )
    if all(each.conditions for each in candidates):
        by_condition = {
            (*each.levels.values(), condition): _block_scores(own, metric)
            for each in candidates
            for condition, own in _grouped(cells[each.name], lambda cell: cell.condition).items()
        }
        if all(name in each for each in by_condition.values() for name in blocks):
            factors, observed = [*factors, "condition"], dict(by_condition)
    levels = _complete_grid(list(observed))
    grid = np.array([[observed[place][name] for place in itertools.product(*levels)] for name in blocks])
    grid = grid.reshape(len(blocks), *map(len, levels))
    varied = [axis for axis, names in enumerate(levels) if len(names) > 1]

    def margin(axes: Sequence[int]) -> Floats:
        return np.asarray(grid.mean(axis=tuple(1 + axis for axis in range(len(levels)) if axis not in axes)))

    effects = [
        each
        for each in anova(margin(varied), [factors[axis] for axis in varied])
        if len(each.factors) <= _MOST_FACTORS
    ]
    pairs = [pair for axis in varied for pair in bonferroni(margin([axis]), factors[axis], levels[axis])]
    return Tests(len(blocks), tuple(effects), tuple(pairs), ranking)


def _complete_grid(places: Sequence[tuple[str, ...]]) -> list[list[str]]:
    """Each factor's levels, less those that must go for every combination to have been scored."""
    levels = [list(dict.fromkeys(names)) for names in zip(*places, strict=True)]
    scored = set(places)
    while missing := [place for place in itertools.product(*levels) if place not in scored]:
        _, axis, name = max(
            (len(names) * sum(place[axis] == name for place in missing), axis, name)
            for axis, names in enumerate(levels)
            for name in names
            if len(names) > 1
        )
        levels[axis].remove(name)
    return levels
