"""What a study keeps on disk, so that features are computed once and finished work is never repeated."""

import hashlib
import io
import json
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from filelock import FileLock

from myoedge.classifiers.table import method
from myoedge.core.arrays import Bools
from myoedge.core.files import write_file
from myoedge.core.schema import from_plain, to_plain
from myoedge.core.version import __version__
from myoedge.recipe import Recipe
from myoedge.study.cohort import Cohort
from myoedge.windows import ARRAYS, Windows, extract, feature_options, plan_front

T = TypeVar("T")

_latest: dict[tuple[Path, str], Windows] = {}


def key_of(*parts: object) -> str:
    """A name for whatever these values and this release decide."""
    plain = to_plain((__version__, *parts), lambda array: hashlib.sha256(array.tobytes()).hexdigest())
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:32]


def features_key(cohort: Cohort, recipe: Recipe, calibration: Bools) -> str:
    """Equal for recipes that differ only after the front end."""
    wanted = feature_options(recipe.features, envelope=False, direct=recipe.classifier_name == "direct")
    features = replace(wanted, top_k=None, scaling="z-score")
    reads = "signal" if method(recipe.classifier_name).reads_signal else features
    front = recipe.input, recipe.window, recipe.filter, features.channels, reads, recipe.motion
    return key_of(cohort.digest, calibration, front, recipe.control.rest)


@dataclass(frozen=True)
class Store:
    """A damaged or missing file is simply made again."""

    folder: Path

    def windows(self, cohort: Cohort, recipe: Recipe, calibration: Bools) -> Windows:
        """All of a cohort's windows, through a front end that has seen only ``calibration``."""
        key = features_key(cohort, recipe, calibration)
        if (windows := _latest.get((self.folder, key))) is None:
            _latest.clear()
            windows = _latest[self.folder, key] = self._read_or_extract(key, cohort, recipe, calibration)
        return windows

    def _read_or_extract(self, key: str, cohort: Cohort, recipe: Recipe, calibration: Bools) -> Windows:
        front, path = plan_front(cohort.part(calibration), recipe), self.folder / "features" / f"{key}.npz"
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            try:
                with path.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
                    return Windows(front, cohort.dataset, **{name: arrays[name] for name in ARRAYS})
            except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
                windows, packed = extract(front, cohort.dataset), io.BytesIO()
                np.savez(packed, **{name: getattr(windows, name) for name in ARRAYS})
                write_file(path, packed.getvalue())
                return windows

    def recall(self, key: str, kind: type[T]) -> T | None:
        """The result that was kept under this key, if it can be read."""
        try:
            return from_plain(kind, json.loads(self._result(key).read_bytes()))
        except (OSError, ValueError):
            return None

    def keep(self, key: str, result: object) -> None:
        """Write a job's result."""
        write_file(self._result(key), json.dumps(to_plain(result)))

    def _result(self, key: str) -> Path:
        return self.folder / "results" / f"{key}.json"
