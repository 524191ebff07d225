"""Run a study: every trial that is not yet on disk, then a closer look at each candidate."""

import itertools
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast

from myoedge.data.recording import Dataset
from myoedge.errors import InputError
from myoedge.files import PathLike
from myoedge.progress import Progress, silent
from myoedge.quality.measure import measure_quality
from myoedge.schema import check_range
from myoedge.study.cohort import Cohort
from myoedge.study.plan import Entry, Plan, plan_study
from myoedge.study.probe import FORESTS, Findings, Meter, Probe
from myoedge.study.recipe import Study, read_study
from myoedge.study.results import Power, Results, Verdict
from myoedge.study.store import Store, key_of
from myoedge.study.summary import verdict_of
from myoedge.study.trial import Learnt, Outcome
from myoedge.study.workers import Failure, Job, Runner, workers

T = TypeVar("T")


def run_study(
    study: Study | PathLike,
    dataset: Dataset,
    cache: PathLike | None = None,
    *,
    quick: bool = False,
    meter: Meter | None = None,
    jobs: int | None = None,
    dask: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Compare a study's candidates on a data set. ``study`` may be a TOML file or a built-in one's name.

    Work is kept in the folder ``cache``, so that a later call goes on from where this one stopped.
    ``meter`` gives each candidate's cost on a board. ``jobs`` is the number of processes, and ``dask`` the
    address of a scheduler to use in their place.
    """
    check_range("--jobs", jobs, 1, 1024)
    if jobs and dask:
        raise InputError("--jobs and --dask both say where to run.\nKeep one of them.")
    plan = plan_study(study if isinstance(study, Study) else read_study(study), dataset, quick)
    with tempfile.TemporaryDirectory(prefix="myoedge-") as scratch:
        store = Store(Path(cache or scratch))
        with workers(store, jobs, dask) as runner:
            trials = [each for contest in plan.contests for entry in contest.entries for each in entry.trials]
            outcomes = iter(_results(trials, Outcome, store, runner, lambda *how: progress("Trials", *how)))
            verdicts = [
                verdict_of(
                    each, [[next(outcomes) for _ in entry.trials] for entry in each.entries], dataset.classes
                )
                for each in plan.contests
            ]
            probes = _probes(plan, verdicts, meter)
            found = _results(
                list(probes.values()), Findings, store, runner, lambda *how: progress("Costs", *how)
            )
    findings = dict(zip(probes, found, strict=True))
    faults = {each.reason for each in found if isinstance(each, Failure)}
    return Results(
        plan.study.title, plan.study.about, quick, dataset.simulated, plan.subjects, dataset.classes,
        dataset.channels, dataset.rate_hz, meter.board if meter else None,
        tuple(_with_findings(plan, each, findings) for each in verdicts), _power(plan.people),
        (*plan.notes, *(f"a model's cost and features went unmeasured: {each[:300]}" for each in sorted(faults))),
    )  # fmt: skip


def _results(
    jobs: Sequence[tuple[Cohort, Job]],
    kind: type[T],
    store: Store,
    runner: Runner,
    report: Callable[[int, int], None],
) -> list[T | Failure]:
    """Each job's result. Equal jobs run once. A failure is not kept, so the next run tries again."""
    keys = [key_of(cohort.digest, job) for cohort, job in jobs]
    distinct = dict(zip(keys, jobs, strict=True))
    known: dict[str, T | Failure] = {key: kept for key in distinct if (kept := store.recall(key, kind))}
    waiting = [(key, cohort, job) for key, (cohort, job) in distinct.items() if key not in known]
    waiting.sort(key=lambda each: (each[1].digest, each[2].features_key(each[1])))
    report(len(known), len(distinct))
    for key, result in runner(waiting) if waiting else ():
        known[key] = cast("T | Failure", result)
        if not isinstance(result, Failure):
            store.keep(key, result)
        report(len(known), len(distinct))
    return [known[key] for key in keys]


def _entries(plan: Plan, verdict: Verdict) -> dict[str, Entry]:
    return {
        entry.name: entry for each in plan.contests if each.name == verdict.name for entry in each.entries
    }


def _probes(plan: Plan, verdicts: Sequence[Verdict], meter: Meter | None) -> dict[str, tuple[Cohort, Probe]]:
    """By candidate. The best of each comparison and its best forest are explained."""
    rankings, explained = [], set()
    for verdict in verdicts:
        entries = _entries(plan, verdict)
        ranked = [(entries[each.name], each.learnt) for each in verdict.scored if each.deployable]
        forests = [each for each in ranked if each[0].candidate.recipe.classifier_name in FORESTS]
        explained |= {key_of(entry.candidate) for entry, _ in ranked[:1] + forests[:1]}
        rankings.append(ranked)
    probes: dict[str, tuple[Cohort, Probe]] = {}
    for entry, learnt in filter(None, itertools.chain(*itertools.zip_longest(*rankings))):
        key, (cohort, trial) = key_of(entry.candidate), entry.trials[0]
        if key not in probes and (meter or key in explained):
            measured = not plan.quick or len(probes) < plan.study.quick.measured
            probes[key] = (
                cohort,
                Probe(trial, learnt[0] if learnt else Learnt(), meter, measured, key in explained),
            )
    return probes


def _with_findings(plan: Plan, verdict: Verdict, findings: Mapping[str, Findings | Failure]) -> Verdict:
    entries, standings = _entries(plan, verdict), []
    for each in verdict.candidates:
        found = findings.get(key_of(entries[each.name].candidate))
        if isinstance(found, Findings):
            compute_ms = (found.cost and found.cost.compute_ms) or 0
            each = replace(each, **vars(found), delay_ms=each.delay_ms and each.delay_ms + compute_ms)
        standings.append(each)
    return replace(verdict, candidates=tuple(standings))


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
