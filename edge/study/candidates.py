"""A comparison's factors and their levels, multiplied out into candidates."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from myoedge.classifiers.table import METHODS
from myoedge.core.errors import InputError, errors_within, unknown
from myoedge.core.schema import Setting, flat_keys, from_plain
from myoedge.features.catalogue import expand
from myoedge.features.options import FeatureOptions
from myoedge.recipe import Recipe
from myoedge.study.float_models.options import FloatModelOptions
from myoedge.study.float_models.table import FLOAT_MODELS
from myoedge.study.recipe import Comparison, Protocol, Study
from myoedge.study.spaces import Tuning

MAX_CANDIDATES = 2000
DROP_ONE = "drop-one"

Factors = dict[str, dict[str, object]]
"""For each factor, its levels by name."""


@dataclass(frozen=True)
class Candidate:
    """A pipeline, and the protocol that it is scored by."""

    recipe: Recipe
    protocol: Protocol
    gestures: tuple[str | int, ...] = ()
    """Empty means all."""
    tuning: Tuning | None = None
    float_model: str | None = None
    """It stands in for the recipe's classifier."""
    float_options: FloatModelOptions = field(default_factory=FloatModelOptions)
    learns_rules: bool = False
    """The OR rule's angle conditions are found on the training side."""

    def changed(self, changes: Mapping[str, object]) -> "Candidate":
        """With keys of its recipe set."""
        return replace(self, recipe=self.recipe.changed(changes))


def _with_classifier(candidate: Candidate, level: object, study: Study) -> Candidate:
    given = {"name": level} if isinstance(level, str) else from_plain(dict[str, Setting], level, "classifier")
    options = {key.lower(): value for key, value in given.items()}
    name = from_plain(str, options.get("name", candidate.recipe.classifier_name), "classifier.name").lower()
    if name in METHODS:
        return candidate.changed({f"classifier.{key}": value for key, value in options.items()})
    if name not in FLOAT_MODELS:
        raise unknown("classifier", name, [*METHODS, *FLOAT_MODELS])
    del options["name"]
    # A float model has the front end of a classifier that reads what it reads.
    recipe = replace(
        candidate.recipe, classifier={"name": "cnn" if FLOAT_MODELS[name].reads_signal else "lda"}
    )
    settings = from_plain(FloatModelOptions, options, "classifier")
    return replace(candidate, recipe=recipe, float_model=name, float_options=settings)


def _with_window(candidate: Candidate, level: object, study: Study) -> Candidate:
    """Windows that lay end to end still do."""
    window = candidate.recipe.window
    step = level if window.step_ms == window.length_ms else window.step_ms
    return candidate.changed({"window.length_ms": level, "window.step_ms": step})


def _with_fusion(candidate: Candidate, level: object, study: Study) -> Candidate:
    without_rule = {"or": "angles", "both": "learnt"}.get(str(level).lower())
    if without_rule and not candidate.recipe.motion.rules:
        return replace(candidate.changed({"motion.fusion": without_rule}), learns_rules=True)
    return candidate.changed({"motion.fusion": level})


_FACTORS: Mapping[str, Callable[[Candidate, object, Study], Candidate]] = {
    "features": lambda each, level, _: each.changed({"features.names": level}),
    "classifier": _with_classifier,
    "window_ms": _with_window,
    "channels": lambda each, level, _: each.changed({"features.channels": level}),
    "gestures": lambda each, level, _: replace(each, gestures=from_plain(tuple[str | int, ...], level, "it")),
    "fusion": _with_fusion,
    "tuned": lambda each, on, study: replace(
        each, tuning=study.tuning if from_plain(bool, on, "it") else None
    ),
    "protocol": lambda each, level, _: replace(
        each, protocol=from_plain(Protocol, {"kind": level} if isinstance(level, str) else level, "protocol")
    ),
}
_SECTIONS = [each.name for each in dataclasses.fields(Recipe)]


def factors_of(comparison: Comparison, base: Recipe, channels: int) -> Factors:
    """Levels come as a list, or as a table that names them. ``channels`` is how many the data have."""
    factors: Factors = {}
    for key, given in _flat_factors(comparison.vary):
        if key not in _FACTORS and key != "seed" and ("." not in key or key.split(".")[0] not in _SECTIONS):
            raise InputError(f"{unknown('key', f'vary.{key}', (f'vary.{each}' for each in _FACTORS))} Or vary "
                             "any key of a training recipe, such as vary.control.vote.")  # fmt: skip
        if key.startswith("data."):
            raise InputError(f"vary.{key} cannot vary, as the data are read once.", "Set it in [base.data].")
        if key == "channels" and given == DROP_ONE:
            every = base.features.channels or tuple(range(1, channels + 1))
            fewer = {f"without {out}": tuple(each for each in every if each != out) for out in every}
            given = {"all": every} | {name: kept for name, kept in fewer.items() if kept}
        listed = given if isinstance(given, tuple | Mapping) else (given,)
        levels = dict(listed) if isinstance(listed, Mapping) else {_name(key, each): each for each in listed}
        if not levels or len(levels) < len(listed):
            raise InputError(f"vary.{key} is empty, or has a level twice.", "List each level once.")
        factors[key] = levels
    count = math.prod(map(len, factors.values()))
    if not factors or count > MAX_CANDIDATES:
        raise InputError(
            f"vary makes {count if factors else 0:,} candidates, but must make 1 to {MAX_CANDIDATES:,}.",
            'Give a few levels of a few factors, such as vary.classifier = ["lda", "knn"].',
        )
    return factors


def _flat_factors(vary: Mapping[str, Setting]) -> Iterator[tuple[str, Setting]]:
    """TOML reads ``vary.control.vote`` as a table in a table, just as it reads named levels."""
    feature_keys = {each.name for each in dataclasses.fields(FeatureOptions)}
    for given, value in vary.items():
        key = given.lower().replace("-", "_")
        if isinstance(value, Mapping) and value and key in _SECTIONS:
            are_keys = {
                "features": set(value) <= feature_keys,
                "classifier": all(isinstance(each, list | tuple) for each in value.values()),
            }
            if are_keys.get(key, True):
                yield from ((f"{key}.{inner}", _frozen(levels)) for inner, levels in value.items())
                continue
        yield key, value


def _frozen(levels: Setting) -> Setting:
    return tuple(levels) if isinstance(levels, list) else levels


def _name(key: str, level: object) -> str:
    if isinstance(level, bool):
        return f"{'' if level else 'un'}tuned" if key == "tuned" else str(level).lower()
    if isinstance(level, Mapping):
        words = (
            _name("", value) if inner in ("name", "kind") else f"{inner}={_name('', value)}"
            for inner, value in level.items()
        )
        return " ".join(words)
    if isinstance(level, tuple | list):
        return "+".join(_name("", each) for each in level) or "all"
    return f"{level:g}" if isinstance(level, float) else str(level)


def title(levels: Mapping[str, str]) -> str:
    """A candidate's name. A level that says little alone is given with its factor."""
    forms = {"window_ms": "{1} ms", "fusion": "fusion {1}"}
    return ", ".join(
        forms.get(key, "{1}" if key in _FACTORS else "{0}={1}").format(key, level)
        for key, level in levels.items()
    )


def base_of(study: Study, comparison: Comparison) -> Recipe:
    """The recipe that a comparison's candidates start from."""
    changes = dict(flat_keys(comparison.set))
    if read_once := [key for key in changes if key.lower().startswith("data.")]:
        raise InputError(
            f"set.{read_once[0]} cannot differ, as the data are read once.", "Set it in [base.data]."
        )
    return study.base.changed(changes)


def candidates_of(
    study: Study, comparison: Comparison, factors: Factors
) -> Iterator[tuple[dict[str, str], Candidate]]:
    """Each combination of levels, and its candidate."""
    start = Candidate(base_of(study, comparison), comparison.protocol or study.protocol)
    # A classifier is chosen before its options are, whatever the order in the file.
    order = sorted(factors, key=lambda key: key not in ("classifier", "classifier.name"))
    for names in itertools.product(*factors.values()):
        levels, candidate = dict(zip(factors, names, strict=True)), start
        for key in order:
            level = factors[key][levels[key]]
            with errors_within(f"vary.{key}, at {levels[key]!r}"):
                apply = _FACTORS.get(key)
                candidate = apply(candidate, level, study) if apply else candidate.changed({key: level})
                expand(candidate.recipe.features.names, candidate.recipe.features.define)
        if candidate.tuning and candidate.float_model:
            raise InputError(
                f"vary.tuned: the float model {candidate.float_model} is not tuned.", "Compare it apart."
            )
        if candidate.tuning:
            name = candidate.recipe.classifier_name
            candidate = replace(
                candidate, tuning=replace(study.tuning, space={name: study.tuning.space_of(name)})
            )
        yield levels, candidate
