"""The recipes that ``train --fit`` may try, how one leads to the next, and how each is scored."""

import functools
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from myoedge.classifiers.table import method
from myoedge.core.errors import InputError
from myoedge.data.recording import Dataset
from myoedge.features.options import FeatureOptions
from myoedge.model import Model, TrainingReport
from myoedge.pipeline.options import WindowOptions
from myoedge.recipe import Recipe
from myoedge.study.spaces import options_of
from myoedge.study.trial import thinned
from myoedge.training.action import HeldOutActions
from myoedge.training.fitting import fit_model
from myoedge.training.trainer import check_classes, cross_validate
from myoedge.windows import Windows, extract_with_streams, plan_front

Resource = Literal["flash", "RAM", "time", "delay"]
"""What a model needs more of than there is."""

MAX_DELAY_MS = 300.0
"""Beyond this, people feel a controller lag."""
FOLDS = 3

_FEATURES = (
    "compact", "default", "sntdf", "tsd", "tdd", "ar-rms", "share levels roughness spikiness", "hudgins", "mav wl",
    "mav",
)  # fmt: skip
_CLASSIFIERS = ("logistic", "svm-linear", "svm-rbf", "knn", "forest", "boosted-trees")
_WINDOWS_MS = (50, 100, 150, 200, 250, 300)
_LONGEST_MS = 500
_MOST_FEATURES = 1000
_FEWEST_FEATURES = 2
_SCORED_WINDOWS = 2400


@dataclass(frozen=True)
class SearchSpace:
    """Around a base recipe. What the base or ``keep`` states is never varied."""

    base: Recipe
    keep: Collection[str]
    """Keys of a recipe, such as ``window.length_ms``."""
    max_delay_ms: float | None
    is_table: bool

    def starts(self) -> Iterator[Recipe]:
        """Each feature set, with the longest window that the delay allows."""
        window = {"window.length_ms": self._windows_ms[-1], "window.step_ms": self._step_ms}
        start = self.base.changed(window)
        varied = self._reads_features and not self.is_table and self._is_free("features", "names")
        for names in _FEATURES if varied else ():
            yield start.changed({"features.names": names.split()})
        if not varied:
            yield start

    def shorter(self, recipe: Recipe) -> Iterator[Recipe]:
        """The recipe with the next shorter window, if there is one."""
        for length_ms in [each for each in self._windows_ms if each < recipe.window.length_ms][-1:]:
            yield recipe.changed({"window.length_ms": length_ms})

    def other_classifiers(self, recipe: Recipe) -> Iterator[Recipe]:
        """The other classifiers, on the same features. Only LDA can be taught."""
        base = self.base
        if not (base.classifier_options or "name" in base.classifier or base.teaching.enabled):
            yield from (recipe.changed({"classifier.name": name}) for name in _CLASSIFIERS)

    def lighter(self, model: Model, resource: Resource, share: float) -> Iterator[Recipe]:
        """Steps towards a model that needs less. ``share`` is the room over the need, where that is known."""
        recipe, share = model.recipe, min(max(share, 0.4), 0.75)
        if resource in ("RAM", "delay") or not self._reads_features:
            yield from self.shorter(recipe)
        count = len(model.front.features.names) if model.front.features else 0
        if count > _FEWEST_FEATURES and self._is_free("features", "top_k"):
            yield recipe.changed({"features.top_k": max(int(share * count), _FEWEST_FEATURES)})
        for key, budget in options_of(recipe).items() if resource != "RAM" else ():
            if key.startswith("max_") and key not in self.base.classifier and budget > 2:
                yield recipe.changed({f"classifier.{key}": int(share * budget)})

    def _is_free(self, table: str, key: str) -> bool:
        given, default = (getattr(getattr(each, table), key) for each in (self.base, Recipe()))
        return given == default and f"{table}.{key}" not in self.keep

    @property
    def _reads_features(self) -> bool:
        return not method(self.base.classifier_name).reads_signal

    @functools.cached_property
    def _step_ms(self) -> float:
        """The base's, unless waiting for steps would take more than a third of the delay."""
        step_ms = self.base.window.step_ms
        if self.max_delay_ms is None or self.is_table or not self._is_free("window", "step_ms"):
            return step_ms
        room_ms = 2 / 3 * self.max_delay_ms / self.base.control.vote
        return next((each for each in (step_ms, 40, 25, 20, 10) if each <= room_ms), 5)

    @functools.cached_property
    def _windows_ms(self) -> list[float]:
        """In ascending order. A stated delay is used up, which leaves a millisecond for computing."""
        if self.is_table:
            return [self.base.window.length_ms]
        step_ms, limit_ms = self._step_ms, self.max_delay_ms or MAX_DELAY_MS
        longest_ms = 2 * (limit_ms - 1) - self.base.control.vote * step_ms
        if self._is_free("window", "length_ms"):
            lengths = {max(1, round(each / step_ms)) * step_ms for each in _WINDOWS_MS}
            if self.max_delay_ms:
                lengths.add(min(longest_ms, _LONGEST_MS) // (step_ms / 2) * (step_ms / 2))
        else:
            lengths = {self.base.window.length_ms}
        if allowed := sorted(each for each in lengths if 0 < each <= longest_ms):
            return allowed
        raise InputError(
            f"the window, step and vote leave no time to compute within a delay of {limit_ms:g} ms.",
            "Shorten --window, --step or --vote, or raise --max-delay-ms.",
        )


class RecipeScorer:
    """Fits recipes that differ in their window, features and classifier, computing features once."""

    def __init__(self, dataset: Dataset, base: Recipe, judges_control: bool = False) -> None:
        self._dataset, self._base, self._judges_control = dataset, base, judges_control
        self._extracted = functools.lru_cache(maxsize=12)(self._extract)

    def report(self, recipe: Recipe) -> TrainingReport:
        """Cross-validated by repetition, on windows taken evenly, with the measures of control if it judges them."""
        checked = replace(recipe, training=replace(recipe.training, folds=FOLDS))
        streams = self._extracted(recipe.window, replace(recipe.features, top_k=None))[1]
        actions = HeldOutActions(self.rough_model(recipe), streams) if streams else None
        return cross_validate(self._few(recipe), checked, actions=actions)

    def rough_model(self, recipe: Recipe) -> Model:
        """Fitted on a few windows, which shows about how large the model is."""
        return fit_model(self._few(recipe), recipe)

    def model(self, recipe: Recipe) -> Model:
        """Fitted on all windows."""
        return fit_model(self._windows(recipe), recipe)

    def _few(self, recipe: Recipe) -> Windows:
        windows = self._windows(recipe)
        return windows.take(thinned(windows.labels, _SCORED_WINDOWS))

    def _windows(self, recipe: Recipe) -> Windows:
        return self._extracted(recipe.window, replace(recipe.features, top_k=None))[0]

    def _extract(self, window: WindowOptions, features: FeatureOptions) -> tuple[Windows, Windows | None]:
        front = plan_front(self._dataset, replace(self._base, window=window, features=features))
        if len(front.feature_names) > _MOST_FEATURES and features.names != self._base.features.names:
            raise InputError(f"{len(front.feature_names):,} features are too many to search.")
        windows, streams = extract_with_streams(front, self._dataset)
        check_classes(windows)
        return windows, streams if self._judges_control else None
