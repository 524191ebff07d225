"""The most accurate model that fits a board: a best-first search, confirmed on the emulator."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from myoedge.arguments import DataLike, RecipeLike, as_dataset, as_recipe
from myoedge.board.build.limits import TooLargeError
from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.control.measures import ControlScore
from myoedge.control.ranks import CONTROL_MEASURES, NO_TRANSITIONS, direction
from myoedge.core.errors import CheckError, InputError, unknown
from myoedge.core.progress import Progress, silent
from myoedge.core.schema import check_range
from myoedge.data.recording import Dataset
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.hil.boards.stand_ins import emulated_board
from myoedge.hil.replay.costs import excerpt
from myoedge.hil.replay.run import replay
from myoedge.hil.results.meter import Cost
from myoedge.hil.search.space import MAX_DELAY_MS, RecipeScorer, Resource, SearchSpace
from myoedge.model import Model, TrainingReport
from myoedge.recipe import Recipe
from myoedge.study.store import key_of
from myoedge.training.trainer import train
from myoedge.windows import feature_options

SPARE = 1.25
"""Compute time is taken to be this much longer, for sampling and for inputs that the replay lacked."""
_SHOWN = 5
_FRONTS = 2
"""Every classifier is tried on this many of the best front ends that fit."""
_MOST_REFUSALS = 12
"""After the board has refused this many models, the search ends as soon as one fits."""


@dataclass(frozen=True)
class FitCandidate:
    """One that fits has figures from the emulated board. One that does not has ``fault``."""

    features: tuple[str, ...]
    top_k: int | None
    window_ms: float
    classifier: Mapping[str, object]
    accuracy: float
    """As the search scored it."""
    fault: str | None = None
    delay_ms: float | None = None
    compute_ms: float | None = None
    cost: Cost | None = None
    flash_bytes: int | None = None
    ram_bytes: int | None = None
    control: ControlScore | None = None
    """Where the search ranks by a measure of control."""

    @property
    def settings(self) -> tuple[object, ...]:
        """What the search varies."""
        return self.features, self.top_k, self.window_ms, self.classifier


@dataclass(frozen=True, eq=False)
class FitResult:
    """The model that ``fit_to_board`` chose, and how the others fared."""

    model: Model
    board: str
    emulator: Board
    """What the models ran on, with the limits that they had to meet."""
    max_delay_ms: float
    tried: int
    fitting: tuple[FitCandidate, ...]
    """The model, and then the runners-up."""
    refused: tuple[FitCandidate, ...]
    """The most accurate of those that were better but did not fit."""
    rank_by: str = "accuracy"


@dataclass(frozen=True)
class _Shortage:
    fault: str
    resource: Resource
    share: float = 1.0


@dataclass
class _Search:
    space: SearchSpace
    scorer: RecipeScorer
    dataset: Dataset
    board: Board
    max_delay_ms: float
    room: dict[Resource, float]
    """For a model's estimated size. It shrinks when the board refuses one, as the firmware needs room too."""
    progress: Progress
    rank_by: str
    seen: set[str] = field(default_factory=set)
    waiting: list[tuple[TrainingReport, Recipe]] = field(default_factory=list)
    fitting: list[tuple[FitCandidate, Recipe]] = field(default_factory=list)
    refused: list[FitCandidate] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    refusals: int = 0

    def run(self) -> None:
        self._score(self.space.starts())
        while self.waiting:
            report, recipe = self.waiting.pop(
                min(range(len(self.waiting)), key=lambda at: self.place(self.waiting[at][0]))
            )
            better = sum(self.place(each) <= self.place(report) for each, _ in self.fitting)
            if better >= (_SHOWN if self.refusals < _MOST_REFUSALS else 1):
                break
            self._try_on_board(recipe, report)
        self.fitting.sort(key=lambda each: (self.place(each[0]), each[0].flash_bytes))
        self.refused.sort(key=self.place)

    def place(self, scored: FitCandidate | TrainingReport) -> tuple[float, float]:
        """Less is better. Accuracy settles a tie in a measure of control."""
        figure = getattr(scored.control, self.rank_by, 0.0)
        return -direction(self.rank_by) * figure, -(scored.accuracy or 0)

    def _score(self, recipes: Iterable[Recipe]) -> None:
        new = [each for each in recipes if key_of(each) not in self.seen]
        self.seen |= set(map(key_of, new))
        for done, recipe in enumerate(new):
            self.progress("Scoring candidates", done, len(new))
            try:
                report = self.scorer.report(recipe)
            except InputError as error:
                self.errors.append(error)
                if recipe.classifier == self.space.base.classifier:
                    self._score(self.space.shorter(recipe))
                continue
            if report.accuracy is None:
                raise InputError(
                    "--fit compares models on held-out repetitions, but each class has only one.",
                    "Record each gesture at least twice.",
                )
            if self.rank_by != "accuracy" and getattr(report.control, self.rank_by, None) is None:
                raise InputError(f"the recordings give no {self.rank_by} to rank by.", NO_TRANSITIONS)
            self.waiting.append((report, recipe))
        self.progress("Scoring candidates", len(new), len(new))

    def _try_on_board(self, recipe: Recipe, report: TrainingReport) -> None:
        self.progress(f"Fitting {self.board.name}", min(len(self.fitting), _SHOWN - 1), _SHOWN)
        model = self.scorer.rough_model(recipe)
        features = feature_options(recipe.features, model.front.is_envelope, bool(model.direct))
        classifier = {"name": recipe.classifier_name, **recipe.classifier}
        candidate = FitCandidate(
            features.names,
            features.top_k,
            model.geometry.window_ms,
            classifier,
            report.accuracy or 0,
            control=report.control,
        )
        if any(each.settings == candidate.settings for each, _ in self.fitting):
            return  # For a level, the default features are those of another start.
        found = self._estimated(model) or self._measured(self.scorer.model(recipe), candidate)
        if isinstance(found, _Shortage):
            self.refused.append(replace(candidate, fault=found.fault))
            # A lighter form is seldom more accurate, so it is only worth scoring while this one leads.
            if all(self.place(report) < self.place(each) for each, _ in self.fitting):
                self._score(self.space.lighter(model, found.resource, found.share))
            return
        self.fitting.append((found, recipe))
        fronts = [each for _, each in self.fitting if each.classifier == self.space.base.classifier]
        if recipe in fronts[:_FRONTS]:
            self._score([*self.space.other_classifiers(recipe), *self.space.shorter(recipe)])

    def _estimated(self, model: Model) -> _Shortage | None:
        """What shows without a compiler."""
        if model.delay_ms > self.max_delay_ms and not model.front.is_table:
            return _Shortage(f"its delay is over {model.delay_ms:.0f} ms", "delay")
        for resource, needed in _sizes(model, self.board).items():
            if needed > self.room[resource]:
                return _Shortage(
                    f"needs about {needed:,} bytes of {resource}", resource, self.room[resource] / needed
                )
        return None

    def _measured(self, model: Model, candidate: FitCandidate) -> FitCandidate | _Shortage:
        sizes = _sizes(model, self.board)
        try:
            result = replay(model, excerpt(model, self.dataset), self.board)
        except TooLargeError as error:
            return self._too_large(error.cause, "RAM" if error.memory == "RAM" else "flash", sizes)
        # A stack that has run into the model's state shows as any kind of failure.
        if 3 * sizes["RAM"] > self.room["RAM"] and (not result.passed or "ram_bytes" in result.estimated):
            return self._too_large("its stack overflows the RAM", "RAM", sizes)
        if not result.passed:
            raise CheckError(f"on {self.board.name}, {'; '.join(result.failures)}")
        compute_ms = 0 if model.front.is_table else result.compute_ms or 0
        limits: dict[Resource, tuple[float, str]] = {
            "time": (model.geometry.step_ms, f"a step takes {compute_ms:.3g} ms"),
            "delay": (self.max_delay_ms - model.delay_ms, f"its delay is {result.delay_ms or 0:.0f} ms"),
        }
        for resource, (room_ms, fault) in limits.items():
            if compute_ms and SPARE * compute_ms > room_ms:
                self.refusals += 1
                return _Shortage(fault, resource, room_ms / (SPARE * compute_ms))
        names = ("delay_ms", "compute_ms", "cost", "flash_bytes", "ram_bytes")
        return replace(candidate, **{name: getattr(result, name) for name in names})

    def _too_large(self, fault: str, resource: Resource, sizes: Mapping[Resource, int]) -> _Shortage:
        self.refusals += 1
        self.room[resource] = min(self.room[resource], 0.95 * sizes[resource])
        return _Shortage(fault.removesuffix("."), resource)


def checked_rank(name: str) -> str:
    """What ``--rank-by`` names, in any case, and with or without its unit."""
    known = {each.removesuffix("_ms"): each for each in ("accuracy", *CONTROL_MEASURES)}
    if (key := name.lower().replace("-", "_").removesuffix("_ms")) not in known:
        raise unknown("measure for --rank-by:", name, known.values())
    return known[key]


def _sizes(model: Model, board: Board) -> dict[Resource, int]:
    size = footprint(model, board.core == "avr")
    return {"RAM": size.ram_bytes, "flash": size.flash_bytes}


def fit_to_board(
    dataset: DataLike,
    board: str | Board,
    recipe: RecipeLike = None,
    *,
    max_delay_ms: float | None = None,
    keep: Collection[str] = (),
    rank_by: str = "accuracy",
    progress: Progress = silent,
) -> FitResult:
    """Search features, window and classifier for the most accurate model within a board's limits.

    What ``recipe`` changes from the default is not searched, and nor are the keys in ``keep``, such as
    ``window.length_ms``. The model is the one that ``train`` gives for ``choice.model.recipe``.
    ``rank_by`` may be a measure of control in place of accuracy, such as ``stray``, ``held`` or ``onset_ms``.
    """
    rank_by = checked_rank(rank_by)
    check_range("--max-delay-ms", max_delay_ms, 5, 60_000)
    base, emulator = as_recipe(recipe), emulated_board(board, "--fit")
    dataset = as_dataset(dataset, base, progress)
    name, limit_ms = find_board(board).name, max_delay_ms or MAX_DELAY_MS
    room: dict[Resource, float] = {"RAM": emulator.ram_bytes or 2**40, "flash": emulator.flash_bytes or 2**40}
    space = SearchSpace(base, keep, max_delay_ms, dataset.is_table)
    scorer = RecipeScorer(dataset, base, judges_control=rank_by != "accuracy")
    search = _Search(space, scorer, dataset, emulator, limit_ms, room, progress, rank_by)
    search.run()
    if not search.fitting and not search.refused:
        raise search.errors[-1]
    if not search.fitting:
        raise CheckError(
            f"none of {len(search.refused)} models fits {name}; of the last, {search.refused[-1].fault}.",
            "Use fewer channels (--channels), a lower rate (--resample), a longer --step or a larger board.",
        )
    best, chosen = search.fitting[0]
    return FitResult(
        train(dataset, chosen, progress=progress), name, emulator, limit_ms, len(search.seen) - len(search.errors),
        tuple(each for each, _ in search.fitting[:_SHOWN]),
        tuple(each for each in search.refused[:_SHOWN] if search.place(each) < search.place(best)), rank_by,
    )  # fmt: skip


# Released names.
Choice, Entrant = FitResult, FitCandidate
