"""A study and a data set, checked against each other and laid out as trials."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from myoedge.classifiers.table import method
from myoedge.control.cues import has_transitions
from myoedge.control.ranks import CONTROL_MEASURES, NO_TRANSITIONS
from myoedge.core.errors import InputError, MyoedgeError, errors_within, unknown
from myoedge.data.recording import Dataset
from myoedge.study.candidates import Candidate, Factors, base_of, candidates_of, factors_of, title
from myoedge.study.cohort import Cohort, subjects_of
from myoedge.study.metrics import Metric
from myoedge.study.recipe import Comparison, Quick, Study
from myoedge.study.spaces import Range, options_of
from myoedge.study.store import key_of
from myoedge.study.suitability import StudyData
from myoedge.study.trial import Trial

_SIGNAL_FACTORS = ("features", "window_ms", "channels")
_SUBSET_FACTORS = ("gestures", "channels")
_DROPPED = " Candidates that need it are left out."


@dataclass(frozen=True, eq=False)
class PlannedCandidate:
    """A candidate with its name, its trials, and the paper's figure where the data are the paper's."""

    name: str
    levels: Mapping[str, str]
    candidate: Candidate
    trials: tuple[tuple[Cohort, Trial], ...]
    published: float | None = None


@dataclass(frozen=True, eq=False)
class PlannedComparison:
    """A comparison as it will be run."""

    name: str
    metric: Metric
    entries: tuple[PlannedCandidate, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a study will run on one data set."""

    study: Study
    subjects: tuple[str, ...]
    people: tuple[Cohort, ...]
    comparisons: tuple[PlannedComparison, ...]
    quick: bool
    notes: tuple[str, ...]


def check_study(study: Study) -> None:
    """Refuse the faults that show without any data."""
    for comparison in study.comparison:
        with errors_within(f"comparison {comparison.name!r}"):
            factors = factors_of(comparison, base_of(study, comparison), channels=2)
            names = [title(levels) for levels, _ in candidates_of(study, comparison, factors)]
            for name in comparison.published.figures if comparison.published else ():
                if name not in names:
                    raise unknown("candidate in published.figures:", name, names)


def plan_study(study: Study, dataset: Dataset, quick: bool = False) -> Plan:
    """Check the study against the data, and lay out its trials. Nothing is fitted."""
    check_study(study)
    everyone = subjects_of(dataset)
    if not everyone:
        raise InputError(
            "the data have no labels.",
            "Labels come from a column (--label-column), from <label>/<any>.csv folders, or from --pattern.",
        )
    if dataset.rate_hz is None and not dataset.is_table:
        raise InputError("the recordings do not state their sample rate.", "Give it with --rate HZ.")
    data = StudyData(dataset, everyone[: study.quick.subjects] if quick else everyone)
    comparisons, notes = _comparisons(study, data, quick, ())
    if not comparisons:
        comparisons, fewer = _comparisons(study, data, quick, _SUBSET_FACTORS)
        if not comparisons:
            raise InputError(
                f"no comparison suits these data. {' '.join(notes[:1])}", "Choose another study."
            )
        notes = ["the study's subsets are not in these data, so all gestures and channels are used.", *fewer]
    return Plan(study, tuple(data.subjects), tuple(data.people), tuple(comparisons), quick, tuple(notes))


def _comparisons(
    study: Study, data: StudyData, quick: bool, ignored: tuple[str, ...]
) -> tuple[list[PlannedComparison], list[str]]:
    comparisons: list[PlannedComparison] = []
    notes: dict[str, list[str]] = {}
    seen: set[str] = set()
    for comparison in study.comparison:
        if quick and comparison.name in study.quick.skip:
            notes.setdefault("left out of the quick form.", []).append(comparison.name)
            continue
        changes: list[str] = []
        factors = factors_of(comparison, base_of(study, comparison), data.dataset.channels)
        kept = {key: levels for key, levels in factors.items() if key not in ignored}
        with errors_within(f"comparison {comparison.name!r}"):
            kept = _for_table(kept, study, changes) if data.dataset.is_table else kept
            entries = _entries(study, comparison, kept, data, changes)
        keys = {key_of(each.candidate) for each in entries}
        altered = bool(changes) or len(kept) < len(factors)
        if altered and (keys <= seen or (len(entries) == 1 and comparisons)):
            why = changes[-1].removesuffix(_DROPPED) if changes else "it repeats another."
            changes = [f"left out, as {why}"]
        else:
            seen |= keys
            paper = comparison.published
            if paper and not quick and not altered and data.is_data_of(paper):
                entries = [replace(each, published=paper.figures.get(each.name)) for each in entries]
            metric = comparison.metric or study.metric
            if metric in CONTROL_MEASURES and not has_transitions(data.dataset):
                cause = f"comparison {comparison.name!r} ranks by {metric}, but the data are holds alone."
                raise InputError(cause, NO_TRANSITIONS)
            entries = [_with_trials(each, data, study.quick if quick else None, metric) for each in entries]
            comparisons.append(PlannedComparison(comparison.name, metric, tuple(entries)))
        for change in dict.fromkeys(changes):
            notes.setdefault(change, []).append(comparison.name)
    return comparisons, [f"{'; '.join(names)}: {change}" for change, names in notes.items()]


def _for_table(factors: Factors, study: Study, notes: list[str]) -> Factors:
    for key in (key for key in factors if key in _SIGNAL_FACTORS and (study.adapt or key != "channels")):
        notes.append(f"vary.{key} needs a signal, but the data are a table of features.")
        if not study.adapt:
            raise InputError(f"{notes[-1]}", "Leave it out.")
    return {key: levels for key, levels in factors.items() if not (study.adapt and key in _SIGNAL_FACTORS)}


def _entries(
    study: Study, comparison: Comparison, factors: Factors, data: StudyData, notes: list[str]
) -> list[PlannedCandidate]:
    entries = []
    for levels, candidate in candidates_of(study, comparison, factors):
        try:
            candidate = data.adapted(candidate, notes) if study.adapt else candidate
            data.check(candidate)
        except MyoedgeError as error:
            if not study.adapt:
                raise
            notes.append(error.cause + _DROPPED)
            continue
        protocol = data.with_one_condition(candidate.protocol)
        if next(iter(protocol.train_on), "") != next(iter(candidate.protocol.train_on), "").lower():
            notes.append(f"the condition in these data is {next(iter(protocol.train_on))}.")
        name = title(levels) or candidate.float_model or candidate.recipe.classifier_name
        entries.append(PlannedCandidate(name, levels, replace(candidate, protocol=protocol), ()))
    return entries


def _with_trials(
    entry: PlannedCandidate, data: StudyData, quick: Quick | None, metric: Metric
) -> PlannedCandidate:
    candidate = _lightened(entry.candidate, quick) if quick else entry.candidate
    is_network = candidate.float_model not in (None, "hmm") or method(candidate.recipe.classifier_name).slow
    most_folds = None if not quick else 1 if is_network else quick.folds
    trials = tuple(
        (
            cohort,
            Trial(candidate, split, quick.windows if quick else None, index == 0, metric in CONTROL_MEASURES),
        )
        for index, (cohort, splits) in enumerate(data.folds(candidate.protocol, candidate.gestures))
        for split in splits[:most_folds]
    )
    return replace(entry, candidate=candidate, trials=trials)


def _lightened(candidate: Candidate, quick: Quick) -> Candidate:
    caps = {"trees": quick.trees, "rounds": quick.trees, "epochs": quick.epochs, "bags": 2}
    if candidate.float_model:
        options = candidate.float_options
        return replace(candidate, float_options=replace(options, epochs=min(options.epochs, quick.epochs)))
    recipe, tuning = candidate.recipe, candidate.tuning
    given = options_of(recipe)
    lighter = {f"classifier.{key}": cap for key, cap in caps.items() if given.get(key, 0) > cap}
    if tuning:
        space = {
            key: Range(choices=(caps[key],)) if key in caps else span
            for key, span in tuning.space_of(recipe.classifier_name).items()
        }
        tuning = replace(
            tuning, trials=min(tuning.trials, quick.trials), folds=2, space={recipe.classifier_name: space}
        )
    return replace(candidate.changed(lighter), tuning=tuning)
