"""The most accurate model that fits a board: a best-first search, confirmed on the emulator."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.data.recording import Dataset
from myoedge.errors import CheckError, InputError
from myoedge.files import PathLike
from myoedge.firmware_gen.c.generate import footprint
from myoedge.hil.costs import emulated_board, excerpt
from myoedge.hil.meter import Cost
from myoedge.hil.replay import replay
from myoedge.model import Model
from myoedge.progress import Progress, silent
from myoedge.recipe import Recipe, read_recipe
from myoedge.schema import check_range
from myoedge.study.search import MAX_DELAY_MS, Scorer, Space, Want
from myoedge.study.store import key_of
from myoedge.study.suiting import cause
from myoedge.training import train

SPARE = 1.25
"""Compute time is taken to be this much longer, for sampling and for inputs that the replay lacked."""
_SHOWN = 5
_FRONTS = 2
"""Every classifier is tried on this many of the best front ends that fit."""
_MOST_REFUSALS = 12
"""By the board. After these, the search ends as soon as one model fits."""


@dataclass(frozen=True)
class Entrant:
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


@dataclass(frozen=True, eq=False)
class Choice:
    model: Model
    board: str
    emulator: Board
    """What the models ran on, with the limits that they had to meet."""
    max_delay_ms: float
    tried: int
    fitting: tuple[Entrant, ...]
    """The model, and then the runners-up."""
    refused: tuple[Entrant, ...]
    """The most accurate of those that were better but did not fit."""


@dataclass(frozen=True)
class _Misfit:
    fault: str
    want: Want
    share: float = 1.0


@dataclass
class _Search:
    space: Space
    scorer: Scorer
    dataset: Dataset
    board: Board
    max_delay_ms: float
    room: dict[Want, float]
    """For a model's estimated size. It shrinks when the board refuses one, as the firmware needs room too."""
    progress: Progress
    seen: set[str] = field(default_factory=set)
    waiting: list[tuple[float, Recipe]] = field(default_factory=list)
    fitting: list[tuple[Entrant, Recipe]] = field(default_factory=list)
    refused: list[Entrant] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    refusals: int = 0

    def run(self) -> None:
        self._offer(self.space.starts())
        while self.waiting:
            accuracy, recipe = self.waiting.pop(
                max(range(len(self.waiting)), key=lambda at: self.waiting[at][0])
            )
            better = sum(each.accuracy >= accuracy for each, _ in self.fitting)
            if better >= (_SHOWN if self.refusals < _MOST_REFUSALS else 1):
                break
            self._judge(recipe, accuracy)
        self.fitting.sort(key=lambda each: (-each[0].accuracy, each[0].flash_bytes))
        self.refused.sort(key=lambda each: -each.accuracy)

    def _offer(self, recipes: Iterable[Recipe]) -> None:
        new = [each for each in recipes if key_of(each) not in self.seen]
        self.seen |= set(map(key_of, new))
        for done, recipe in enumerate(new):
            self.progress("Scoring candidates", done, len(new))
            try:
                accuracy = self.scorer.accuracy(recipe)
            except InputError as error:
                self.errors.append(error)
                if recipe.classifier == self.space.base.classifier:
                    self._offer(self.space.shorter(recipe))
                continue
            if accuracy is None:
                raise InputError(
                    "--fit compares models on held-out repetitions, but each class has only one.\n"
                    "Record each gesture at least twice."
                )
            self.waiting.append((accuracy, recipe))
        self.progress("Scoring candidates", len(new), len(new))

    def _judge(self, recipe: Recipe, accuracy: float) -> None:
        self.progress(f"Fitting {self.board.name}", min(len(self.fitting), _SHOWN - 1), _SHOWN)
        model, features = self.scorer.sketch(recipe), recipe.features
        classifier = {"name": recipe.classifier_name, **recipe.classifier}
        entrant = Entrant(features.names, features.top_k, model.geometry.window_ms, classifier, accuracy)
        found = self._foreseen(model) or self._measured(self.scorer.model(recipe), entrant)
        if isinstance(found, _Misfit):
            self.refused.append(replace(entrant, fault=found.fault))
            # A lighter form is seldom more accurate, so it is only worth scoring while this one leads.
            if all(accuracy > each.accuracy for each, _ in self.fitting):
                self._offer(self.space.lighter(model, found.want, found.share))
            return
        self.fitting.append((found, recipe))
        fronts = [each for _, each in self.fitting if each.classifier == self.space.base.classifier]
        if recipe in fronts[:_FRONTS]:
            self._offer([*self.space.rivals(recipe), *self.space.shorter(recipe)])

    def _foreseen(self, model: Model) -> _Misfit | None:
        """What shows without a compiler."""
        if model.delay_ms > self.max_delay_ms and not model.front.is_table:
            return _Misfit(f"its delay is over {model.delay_ms:.0f} ms", "delay")
        for want, needed in _sizes(model).items():
            if needed > self.room[want]:
                return _Misfit(f"needs about {needed:,} bytes of {want}", want, self.room[want] / needed)
        return None

    def _measured(self, model: Model, entrant: Entrant) -> Entrant | _Misfit:
        sizes = _sizes(model)
        try:
            result = replay(model, excerpt(model, self.dataset), self.board)
        except InputError as error:
            if not (short := [want for want in sizes if want in cause(error)]):
                raise
            return self._too_large(cause(error), short[0], sizes)
        # A stack that has run into the model's state shows as any kind of failure.
        if 3 * sizes["RAM"] > self.room["RAM"] and (not result.passed or "ram_bytes" in result.estimated):
            return self._too_large("its stack overflows the RAM", "RAM", sizes)
        if not result.passed:
            raise CheckError(f"on {self.board.name}, {'; '.join(result.failures)}")
        compute_ms = 0 if model.front.is_table else result.compute_ms or 0
        limits: dict[Want, tuple[float, str]] = {
            "time": (model.geometry.step_ms, f"a step takes {compute_ms:.3g} ms"),
            "delay": (self.max_delay_ms - model.delay_ms, f"its delay is {result.delay_ms or 0:.0f} ms"),
        }
        for want, (room_ms, fault) in limits.items():
            if compute_ms and SPARE * compute_ms > room_ms:
                self.refusals += 1
                return _Misfit(fault, want, room_ms / (SPARE * compute_ms))
        names = ("delay_ms", "compute_ms", "cost", "flash_bytes", "ram_bytes")
        return replace(entrant, **{name: getattr(result, name) for name in names})

    def _too_large(self, fault: str, want: Want, sizes: Mapping[Want, int]) -> _Misfit:
        self.refusals += 1
        self.room[want] = min(self.room[want], 0.95 * sizes[want])
        return _Misfit(fault.removesuffix("."), want)


def _sizes(model: Model) -> dict[Want, int]:
    size = footprint(model)
    return {"RAM": size.ram_bytes, "flash": size.flash_bytes}


def fit_to_board(
    dataset: Dataset,
    board: str | Board,
    recipe: Recipe | PathLike | None = None,
    *,
    max_delay_ms: float | None = None,
    keep: Collection[str] = (),
    progress: Progress = silent,
) -> Choice:
    """Search features, window and classifier for the most accurate model within a board's limits.

    What ``recipe`` changes from the default is not searched, and nor are the keys in ``keep``, such as
    ``window.length_ms``. The model is the one that ``train`` gives for ``choice.model.recipe``.
    """
    check_range("--max-delay-ms", max_delay_ms, 5, 60_000)
    base, emulator = (
        recipe if isinstance(recipe, Recipe) else read_recipe(recipe),
        emulated_board(board, "--fit"),
    )
    name, limit_ms = find_board(board).name, max_delay_ms or MAX_DELAY_MS
    room: dict[Want, float] = {"RAM": emulator.ram_bytes or 2**40, "flash": emulator.flash_bytes or 2**40}
    space = Space(base, keep, max_delay_ms, dataset.is_table)
    search = _Search(space, Scorer(dataset, base), dataset, emulator, limit_ms, room, progress)
    search.run()
    if not search.fitting and not search.refused:
        raise search.errors[-1]
    if not search.fitting:
        raise CheckError(
            f"none of {len(search.refused)} models fits {name}; of the last, {search.refused[-1].fault}.\n"
            "Use fewer channels (--channels), a lower rate (--resample), a longer --step or a larger board."
        )
    best, chosen = search.fitting[0]
    return Choice(
        train(dataset, chosen, progress=progress), name, emulator, limit_ms, len(search.seen) - len(search.errors),
        tuple(each for each, _ in search.fitting[:_SHOWN]),
        tuple(each for each in search.refused[:_SHOWN] if each.accuracy > best.accuracy),
    )  # fmt: skip
