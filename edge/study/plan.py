"""A study and a data set, checked against each other and laid out as trials."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from myoedge.classifiers.table import method
from myoedge.data.recording import Dataset
from myoedge.errors import InputError, MyoedgeError, unknown
from myoedge.study.candidates import Candidate, Factors, base_of, candidates_of, factors_of, title
from myoedge.study.cohort import Cohort, subjects_of
from myoedge.study.metrics import Metric
from myoedge.study.recipe import Comparison, Quick, Study
from myoedge.study.spaces import Range, options_of
from myoedge.study.store import key_of
from myoedge.study.suiting import Fitting, cause
from myoedge.study.trial import Trial

_SIGNAL_FACTORS = ("features", "window_ms", "channels")
_SUBSET_FACTORS = ("gestures", "channels")
_DROPPED = " Candidates that need it are left out."


@dataclass(frozen=True, eq=False)
class Entry:
    name: str
    levels: Mapping[str, str]
    candidate: Candidate
    trials: tuple[tuple[Cohort, Trial], ...]
    published: float | None = None


@dataclass(frozen=True, eq=False)
class Contest:
    """A comparison as it will be run."""

    name: str
    metric: Metric
    entries: tuple[Entry, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    study: Study
    dataset: Dataset
    subjects: tuple[str, ...]
    people: tuple[Cohort, ...]
    contests: tuple[Contest, ...]
    quick: bool
    notes: tuple[str, ...]


def check_study(study: Study) -> None:
    """Refuse the faults that show without any data."""
    for comparison in study.comparison:
        try:
            factors = factors_of(comparison, base_of(study, comparison), channels=2)
            names = [title(levels) for levels, _ in candidates_of(study, comparison, factors)]
            for name in comparison.published.figures if comparison.published else ():
                if name not in names:
                    raise unknown("candidate in published.figures:", name, names)
        except InputError as error:
            raise InputError(f"comparison {comparison.name!r}: {error}") from error


def plan_study(study: Study, dataset: Dataset, quick: bool = False) -> Plan:
    check_study(study)
    everyone = subjects_of(dataset)
    if not everyone:
        raise InputError(
            "the data have no labels.\n"
            "Labels come from a column (--label-column), from <label>/<any>.csv folders, or from --pattern."
        )
    if dataset.rate_hz is None and not dataset.is_table:
        raise InputError("the recordings do not state their sample rate.\nGive it with --rate HZ.")
    fitting = Fitting(dataset, everyone[: study.quick.subjects] if quick else everyone)
    contests, notes = _contests(study, fitting, quick, ())
    if not contests:
        contests, fewer = _contests(study, fitting, quick, _SUBSET_FACTORS)
        if not contests:
            raise InputError(f"no comparison suits these data. {' '.join(notes[:1])}\nChoose another study.")
        notes = ["the study's subsets are not in these data, so all gestures and channels are used.", *fewer]
    return Plan(
        study, dataset, tuple(fitting.subjects), tuple(fitting.people), tuple(contests), quick, tuple(notes)
    )


def _contests(
    study: Study, fitting: Fitting, quick: bool, ignored: tuple[str, ...]
) -> tuple[list[Contest], list[str]]:
    contests: list[Contest] = []
    notes: dict[str, list[str]] = {}
    seen: set[str] = set()
    for comparison in study.comparison:
        if quick and comparison.name in study.quick.skip:
            notes.setdefault("left out of the quick form.", []).append(comparison.name)
            continue
        changes: list[str] = []
        factors = factors_of(comparison, base_of(study, comparison), fitting.dataset.channels)
        kept = {key: levels for key, levels in factors.items() if key not in ignored}
        try:
            kept = _for_table(kept, study, changes) if fitting.dataset.is_table else kept
            entries = _entries(study, comparison, kept, fitting, changes)
        except InputError as error:
            raise InputError(f"comparison {comparison.name!r}: {error}") from error
        keys = {key_of(each.candidate) for each in entries}
        altered = bool(changes) or len(kept) < len(factors)
        if altered and (keys <= seen or (len(entries) == 1 and contests)):
            why = changes[-1].removesuffix(_DROPPED) if changes else "it repeats another."
            changes = [f"left out, as {why}"]
        else:
            seen |= keys
            paper = comparison.published
            if paper and not quick and not altered and fitting.are_those_of(paper):
                entries = [replace(each, published=paper.figures.get(each.name)) for each in entries]
            entries = [_with_trials(each, fitting, study.quick if quick else None) for each in entries]
            contests.append(Contest(comparison.name, comparison.metric or study.metric, tuple(entries)))
        for change in dict.fromkeys(changes):
            notes.setdefault(change, []).append(comparison.name)
    return contests, [f"{'; '.join(names)}: {change}" for change, names in notes.items()]


def _for_table(factors: Factors, study: Study, notes: list[str]) -> Factors:
    for key in (key for key in factors if key in _SIGNAL_FACTORS and (study.adapt or key != "channels")):
        notes.append(f"vary.{key} needs a signal, but the data are a table of features.")
        if not study.adapt:
            raise InputError(f"{notes[-1]}\nLeave it out.")
    return {key: levels for key, levels in factors.items() if not (study.adapt and key in _SIGNAL_FACTORS)}


def _entries(
    study: Study, comparison: Comparison, factors: Factors, fitting: Fitting, notes: list[str]
) -> list[Entry]:
    entries = []
    for levels, candidate in candidates_of(study, comparison, factors):
        try:
            candidate = fitting.adapted(candidate, notes) if study.adapt else candidate
            fitting.check(candidate)
        except MyoedgeError as error:
            if not study.adapt:
                raise
            notes.append(cause(error) + _DROPPED)
            continue
        protocol = fitting.settled(candidate.protocol)
        if next(iter(protocol.train_on), "") != next(iter(candidate.protocol.train_on), "").lower():
            notes.append(f"the condition in these data is {next(iter(protocol.train_on))}.")
        name = title(levels) or candidate.baseline or candidate.recipe.classifier_name
        entries.append(Entry(name, levels, replace(candidate, protocol=protocol), ()))
    return entries


def _with_trials(entry: Entry, fitting: Fitting, quick: Quick | None) -> Entry:
    candidate = _lightened(entry.candidate, quick) if quick else entry.candidate
    is_network = candidate.baseline not in (None, "hmm") or method(candidate.recipe.classifier_name).slow
    most_folds = None if not quick else 1 if is_network else quick.folds
    trials = tuple(
        (cohort, Trial(candidate, split, quick.windows if quick else None, traced=index == 0))
        for index, (cohort, splits) in enumerate(fitting.folds(candidate.protocol, candidate.gestures))
        for split in splits[:most_folds]
    )
    return replace(entry, candidate=candidate, trials=trials)


def _lightened(candidate: Candidate, quick: Quick) -> Candidate:
    caps = {"trees": quick.trees, "rounds": quick.trees, "epochs": quick.epochs, "bags": 2}
    if candidate.baseline:
        options = candidate.baseline_options
        return replace(candidate, baseline_options=replace(options, epochs=min(options.epochs, quick.epochs)))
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
