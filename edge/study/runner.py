"""Run a study: every trial that is not yet on disk, then a closer look at each candidate."""

import itertools
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar, cast

from myoedge.core.errors import InputError
from myoedge.core.files import PathLike, as_path
from myoedge.core.progress import Progress, silent
from myoedge.core.schema import check_range
from myoedge.data.load import Paths
from myoedge.data.recording import Dataset
from myoedge.quality.measure import measure_quality
from myoedge.study.analysis import FORESTS, Analysis, CostMeter, Findings
from myoedge.study.cohort import Cohort
from myoedge.study.comparison import ComparisonResult
from myoedge.study.plan import Plan, PlannedCandidate, plan_study
from myoedge.study.reading import load_for_study
from myoedge.study.recipe import Study, read_study
from myoedge.study.results import Power, Results
from myoedge.study.store import Store, key_of
from myoedge.study.summary import comparison_result
from myoedge.study.trial import Learnt, Outcome
from myoedge.study.workers import Failure, Job, Runner, workers

T = TypeVar("T")


def run_study(
    study: Study | PathLike,
    dataset: Dataset | Paths,
    cache: PathLike | None = None,
    *,
    quick: bool = False,
    meter: CostMeter | Sequence[CostMeter] | None = None,
    jobs: int | None = None,
    dask: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Compare a study's candidates on a data set. ``study`` may be a TOML file or a built-in one's name.

    Work is kept in the folder ``cache``, so that a later call goes on from where this one stopped.
    ``meter`` gives each candidate's cost on a board, and several give it on each.
    ``jobs`` is the number of processes, and ``dask`` the
    address of a scheduler to use in their place.
    """
    check_range("--jobs", jobs, 1, 1024)
    if jobs and dask:
        raise InputError("--jobs and --dask both say where to run.", "Keep one of them.")
    study = study if isinstance(study, Study) else read_study(as_path(study, "study"))
    dataset = dataset if isinstance(dataset, Dataset) else load_for_study(study, dataset, progress)
    plan = plan_study(study, dataset, quick)
    meters = tuple(meter) if isinstance(meter, Sequence) else (meter,) if meter else ()
    boards = tuple(each.board for each in meters)
    with tempfile.TemporaryDirectory(prefix="myoedge-") as scratch:
        store = Store(as_path(cache or scratch, "cache"))
        with workers(store, jobs, dask) as runner:
            trials = [
                each for planned in plan.comparisons for entry in planned.entries for each in entry.trials
            ]
            outcomes = iter(_results(trials, Outcome, store, runner, progress, "Trials"))
            comparisons = [
                comparison_result(
                    each, [[next(outcomes) for _ in entry.trials] for entry in each.entries], dataset.classes
                )
                for each in plan.comparisons
            ]
            analyses = _analyses(plan, comparisons, meters)
            found = _results(list(analyses.values()), Findings, store, runner, progress, "Costs")
    findings = dict(zip(analyses, found, strict=True))
    faults = {each.reason for each in found if isinstance(each, Failure)}
    return Results(
        plan.study.title, plan.study.about, quick, dataset.simulated, plan.subjects, dataset.classes,
        dataset.channels, dataset.rate_hz, next(iter(boards), None),
        tuple(_with_findings(plan, each, findings) for each in comparisons), _power(plan.people),
        (*plan.notes, *(f"a model's cost and features went unmeasured: {each[:300]}" for each in sorted(faults))),
        boards=boards,
    )  # fmt: skip


def _results(
    jobs: Sequence[tuple[Cohort, Job]],
    kind: type[T],
    store: Store,
    runner: Runner,
    progress: Progress,
    task: str,
) -> list[T | Failure]:
    """Each job's result. Equal jobs run once. A failure is not kept, so the next run tries again."""
    keys = [key_of(cohort.digest, job) for cohort, job in jobs]
    distinct = dict(zip(keys, jobs, strict=True))
    known: dict[str, T | Failure] = {key: kept for key in distinct if (kept := store.recall(key, kind))}
    waiting = [(key, cohort, job) for key, (cohort, job) in distinct.items() if key not in known]
    waiting.sort(key=lambda each: (each[1].digest, each[2].features_key(each[1])))
    progress(task, len(known), len(distinct))
    for key, result in runner(waiting) if waiting else ():
        known[key] = cast("T | Failure", result)
        if not isinstance(result, Failure):
            store.keep(key, result)
        progress(task, len(known), len(distinct))
    return [known[key] for key in keys]


def _entries(plan: Plan, comparison: ComparisonResult) -> dict[str, PlannedCandidate]:
    [planned] = (each for each in plan.comparisons if each.name == comparison.name)
    return {entry.name: entry for entry in planned.entries}


def _analyses(
    plan: Plan, comparisons: Sequence[ComparisonResult], meters: tuple[CostMeter, ...]
) -> dict[str, tuple[Cohort, Analysis]]:
    """By candidate. The best of each comparison and its best forest are explained."""
    rankings, explained = [], set()
    for comparison in comparisons:
        entries = _entries(plan, comparison)
        ranked = [(entries[each.name], each.learnt) for each in comparison.scored if each.deployable]
        forests = [each for each in ranked if each[0].candidate.recipe.classifier_name in FORESTS]
        explained |= {key_of(entry.candidate) for entry, _ in ranked[:1] + forests[:1]}
        rankings.append(ranked)
    analyses: dict[str, tuple[Cohort, Analysis]] = {}
    for entry, learnt in filter(None, itertools.chain(*itertools.zip_longest(*rankings))):
        key, (cohort, trial) = key_of(entry.candidate), entry.trials[0]
        if key not in analyses and (meters or key in explained):
            measured = not plan.quick or len(analyses) < plan.study.quick.measured
            analyses[key] = (
                cohort,
                Analysis(trial, learnt[0] if learnt else Learnt(), meters, measured, key in explained),
            )
    return analyses


def _with_findings(
    plan: Plan, comparison: ComparisonResult, findings: Mapping[str, Findings | Failure]
) -> ComparisonResult:
    entries, candidates = _entries(plan, comparison), []
    for each in comparison.candidates:
        found = findings.get(key_of(entries[each.name].candidate))
        if isinstance(found, Findings):
            each = replace(each, **vars(found)).on(next(iter(found.costs), None))
        candidates.append(each)
    return replace(comparison, candidates=tuple(candidates))


def _power(people: Sequence[Cohort]) -> Power | None:
    references, by_class = set(), {name: list[float]() for name in people[0].dataset.classes}
    for person in people:
        quality = measure_quality(person.dataset)
        if quality.noise:
            references.add(quality.noise.source)
        for each in quality.classes:
            by_class[each.name] += [each.power_index] if each.power_index else []
    known = {name: tuple(values) for name, values in by_class.items() if values}
    return Power(tuple(sorted(references)), known) if known else None
