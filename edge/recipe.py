"""A recipe: every setting that turns recordings into a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from myoedge.classifiers.table import method
from myoedge.control.options import ControlOptions
from myoedge.core.errors import InputError
from myoedge.core.files import PathLike
from myoedge.core.lazy import resolve
from myoedge.core.schema import Setting, check_range, flat_keys, from_plain, load_toml, to_plain
from myoedge.data.options import DataOptions, InputOptions
from myoedge.features.options import FeatureOptions
from myoedge.health.options import HealthOptions
from myoedge.learner.options import TeachingOptions
from myoedge.motion.options import MotionOptions
from myoedge.pipeline.options import FilterOptions, WindowOptions

_SHARED_KEYS = ("name", "srda")


@dataclass(frozen=True)
class TrainingOptions:
    """The recipe's ``[training]`` table."""

    augment: tuple[Literal["shift"], ...] = ()
    folds: int = 5
    """Cross-validation uses this many folds at most. 0 skips it."""

    def __post_init__(self) -> None:
        if self.folds:
            check_range("--folds (training.folds)", self.folds, 2, 100)


@dataclass(frozen=True, repr=False)
class Recipe:
    """Every setting that turns recordings into a model. Each field is a table of the recipe file.

    ``Recipe()`` is the default, and ``changed`` gives a copy with some keys set.
    """

    seed: int = 0
    data: DataOptions = field(default_factory=DataOptions)
    input: InputOptions = field(default_factory=InputOptions)
    window: WindowOptions = field(default_factory=WindowOptions)
    filter: FilterOptions = field(default_factory=FilterOptions)
    features: FeatureOptions = field(default_factory=FeatureOptions)
    classifier: Mapping[str, Setting] = field(default_factory=dict)
    """``name``, ``srda``, and the options of the classifier so named."""
    control: ControlOptions = field(default_factory=ControlOptions)
    motion: MotionOptions = field(default_factory=MotionOptions)
    training: TrainingOptions = field(default_factory=TrainingOptions)
    health: HealthOptions = field(default_factory=HealthOptions)
    teaching: TeachingOptions = field(default_factory=TeachingOptions)

    def __post_init__(self) -> None:
        check_range("--seed (seed)", self.seed, 0, 2**31 - 1)
        object.__setattr__(self, "classifier", {key.lower(): value for key, value in self.classifier.items()})
        chosen = method(self.classifier_name)
        from_plain(resolve(chosen.options), self.classifier_options, "classifier")
        plain_lda = self.classifier_name == "lda" and not self.srda
        if self.teaching.enabled and not (plain_lda and self.features.scaling == "z-score"):
            raise InputError(
                "--teachable needs plain lda on z-scores, whose weights follow from the classes' means.",
                "Leave out --classifier, classifier.srda and features.scaling.",
            )
        if self.srda and chosen.reads_signal:
            raise InputError(
                f"SRDA projects features, and {self.classifier_name} reads none.", "Leave it off."
            )

    @property
    def classifier_name(self) -> str:
        """The classifier that it names, or ``lda``."""
        return from_plain(str, self.classifier.get("name", "lda"), "classifier.name").lower()

    @property
    def srda(self) -> bool:
        """Whether the features are projected before the classifier."""
        return from_plain(bool, self.classifier.get("srda", False), "classifier.srda")

    @property
    def classifier_options(self) -> Mapping[str, Setting]:
        """The keys of ``[classifier]`` that are that classifier's own."""
        return {key: value for key, value in self.classifier.items() if key not in _SHARED_KEYS}

    def __repr__(self) -> str:
        changes = changes_from_default(self)
        return f"Recipe().changed({changes})" if changes else "Recipe()"

    def changed(self, changes: Mapping[str, object]) -> "Recipe":
        """A copy with keys such as ``"window.length_ms"`` set, checked as a file is.

        Naming another classifier drops the options of the present one.
        """
        plain = to_plain(self)
        if str(changes.get("classifier.name", self.classifier_name)).lower() != self.classifier_name:
            plain["classifier"] = {
                key: value for key, value in self.classifier.items() if key in _SHARED_KEYS
            }
        for key, value in changes.items():
            *tables, last = key.split(".")
            table = plain
            for name in tables:
                if not isinstance(table.get(name), dict):
                    table[name] = {}
                table = table[name]
            table[last] = to_plain(value)
        return from_plain(Recipe, plain)


def read_recipe(path: PathLike | None) -> Recipe:
    """The recipe in a TOML file, or the default one."""
    return Recipe() if path is None else load_toml(Recipe, path)


def changes_from_default(recipe: Recipe) -> dict[str, object]:
    """The keys, such as ``window.length_ms``, in which it differs from the default recipe."""
    default = dict(flat_keys(to_plain(Recipe())))
    return {key: value for key, value in flat_keys(to_plain(recipe)) if value != default.get(key)}
