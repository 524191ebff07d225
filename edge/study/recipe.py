"""A study's recipe: what to compare, by which protocol, and what a paper found."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from myoedge.core.errors import InputError, unknown
from myoedge.core.files import PathLike
from myoedge.core.schema import Setting, between, check_range, check_ranges, from_plain, load_toml
from myoedge.data.options import DataOptions
from myoedge.data.where import parse_where
from myoedge.recipe import Recipe
from myoedge.study.metrics import Metric
from myoedge.study.names import built_in
from myoedge.study.spaces import Tuning

Kind = Literal["repetition", "k-fold", "subject", "condition", "shuffled"]

_PARTS_OF_A_DOWNLOAD = ("exercise", "version", "format")
"""Tags that choose among a data set's files and leave a paper's own data whole."""
_KINDS_WITH = {
    "folds": ("k-fold", "subject", "condition", "shuffled"),
    "test": ("repetition",),
    "train_on": ("condition",),
}


@dataclass(frozen=True)
class Protocol:
    """How the data are split into a training side and a test side."""

    kind: Kind = "k-fold"
    pooled: bool = False
    """One model learns from everyone. Otherwise each person has their own."""
    folds: int | None = None
    """By default five, or as many as there are repetitions; for ``subject``, one for each person."""
    test: tuple[str | int, ...] = ()
    """The repetitions to test on. By default each is held out in turn."""
    train_on: Mapping[str, str | int] = field(default_factory=dict)
    """A tag and the value to train on. Of several tags, the first that varies in the data counts."""

    def __post_init__(self) -> None:
        check_range("protocol.folds", self.folds, 2, 1000)
        for key, kinds in _KINDS_WITH.items():
            if getattr(self, key) and self.kind not in kinds:
                raise InputError(
                    f"protocol.{key} means nothing when protocol.kind is {self.kind!r}.",
                    f"Leave it out, or set kind to {' or '.join(kinds)}.",
                )
        if self.kind == "condition" and not self.train_on:
            raise InputError(
                "protocol.train_on is missing.", 'Give it as train_on = { orientation = "rest" }.'
            )

    @property
    def shares_model(self) -> bool:
        """Whether one model learns from several people."""
        return self.pooled or self.kind == "subject"


@dataclass(frozen=True)
class Published:
    """A paper's figures, and the marks by which its data set is known."""

    figures: Mapping[str, float]
    """The comparison's metric as a fraction, by candidate."""
    subjects: int
    channels: int
    classes: int | tuple[str | int, ...]
    """How many classes the data must have, or some that must be among them."""
    rate_hz: float | None = None
    frames: int | None = None
    """The length of every recording."""


@dataclass(frozen=True)
class Comparison:
    """Every combination of the levels in ``vary`` is a candidate."""

    name: str
    vary: Mapping[str, Setting]
    set: Mapping[str, Setting] = field(default_factory=dict)
    """Changes to the study's base for these candidates."""
    protocol: Protocol | None = None
    metric: Metric | None = None
    published: Published | None = None


@dataclass(frozen=True)
class Quick:
    """The limits of ``--quick``."""

    subjects: int = between(2, 1, 5000)
    folds: int = between(2, 1, 5000)
    """How many of a protocol's folds are run."""
    windows: int = between(1000, 50, 10**9)
    """For training; they are taken evenly."""
    trials: int = between(4, 1, 5000)
    trees: int = between(30, 1, 5000)
    epochs: int = between(3, 1, 5000)
    measured: int = between(6, 0, 10**6)
    """Candidates whose cost is measured on the board, the best of each comparison first."""
    skip: tuple[str, ...] = ()
    """Comparisons to leave out."""

    def __post_init__(self) -> None:
        check_ranges(self, "quick.")


@dataclass(frozen=True)
class Fallback:
    """Another way to read the data, for when ``[base.data]`` fails or finds no labels."""

    note: str
    """Shown when it is used."""
    data: Mapping[str, Setting]
    """Keys of ``[data]``."""
    frames: int | None = None
    """It suits only recordings that are all this long."""

    def __post_init__(self) -> None:
        from_plain(DataOptions, self.data, "fallback.data")


@dataclass(frozen=True)
class Study:
    """A study's TOML file. Its fields are the file's keys."""

    comparison: tuple[Comparison, ...]
    title: str = "Study"
    about: str = ""
    adapt: bool = False
    """What does not suit the data is changed or left out, with a note. Otherwise it is refused."""
    metric: Metric = "accuracy"
    base: Recipe = field(default_factory=Recipe)
    protocol: Protocol = field(default_factory=Protocol)
    tuning: Tuning = field(default_factory=Tuning)
    quick: Quick = field(default_factory=Quick)
    fallback: tuple[Fallback, ...] = ()

    def __post_init__(self) -> None:
        names = [each.name for each in self.comparison]
        if not names or len(set(names)) < len(names):
            raise InputError(
                "comparison is empty, or two have one name.", "Give each [[comparison]] a name of its own."
            )
        for name in self.quick.skip:
            if name not in names:
                raise unknown("comparison in quick.skip:", name, names)

    def changed(self, changes: Mapping[str, object]) -> "Study":
        """With keys of the base set. Data that are cut or trimmed in another way are no longer a paper's."""
        base = self.base.changed(changes)
        whole = all(each.key in _PARTS_OF_A_DOWNLOAD for each in parse_where(base.data.where))
        as_published = set(changes) <= {"data.rate_hz", "data.pattern", *["data.where"] * whole}
        comparisons = (each if as_published else replace(each, published=None) for each in self.comparison)
        return replace(self, base=base, comparison=tuple(comparisons))

    def only(self, names: Collection[str]) -> "Study":
        """With these comparisons alone, named in any case, even if the quick form would skip them."""
        known = {each.name.casefold(): each for each in self.comparison}
        for name in names:
            if name.casefold() not in known:
                raise unknown("comparison", name, (each.name for each in self.comparison))
        kept = tuple(each for key, each in known.items() if key in map(str.casefold, names))
        return replace(self, comparison=kept, quick=replace(self.quick, skip=())) if names else self


def recipe_path(recipe: PathLike) -> Path:
    """A TOML file, or the built-in recipe of that name."""
    path, known = Path(recipe), built_in()
    if path.is_file() or (str(recipe).lower() not in known and (path.suffix or len(path.parts) > 1)):
        return path
    if str(recipe).lower() not in known:
        raise InputError(f"{unknown('study', str(recipe), known)} Or give a TOML file.")
    return known[str(recipe).lower()]


def read_study(recipe: PathLike) -> Study:
    """The study in a TOML file, or a built-in one by name."""
    return load_toml(Study, recipe_path(recipe))
