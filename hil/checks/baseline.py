"""A saved replay result, and whether a new one is worse."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock

from myoedge.core.errors import InputError
from myoedge.core.files import PathLike, cache_folder, write_file
from myoedge.core.schema import check_range
from myoedge.hil.results.catalogue import FIGURES
from myoedge.hil.results.findings import Check
from myoedge.hil.results.flat import figures_of, flat_figures
from myoedge.hil.results.result import Result
from myoedge.hil.results.summary import json_keys

TOLERANCE = 0.02
ACCURACY_DROP = 0.005
"""How far accuracy, or any other share, may move the wrong way."""
_CLOCK_TOLERANCE = 0.5
"""Microseconds vary with the machine's load."""
_MAX_BYTES = 1 << 22
_CURE = (
    "Make one with: myoedge hil MODEL DATA --json > baseline.json, or with pytest --myoedge-record-baseline"
)


@dataclass(frozen=True)
class Origin:
    """What a baseline's figures were taken on, and how."""

    data: str | None = None
    """The recordings' digest. A file from an earlier release has none."""
    fingerprint: str | None = None
    estimated: tuple[str, ...] = ()


@dataclass(frozen=True)
class Baseline:
    """A saved replay result, which later replays must not fall behind."""

    path: str
    figures: Mapping[str, Mapping[str, float]]
    """For each board, as ``flat_figures`` names them."""
    tolerance: float = TOLERANCE
    origins: Mapping[str, Origin] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_range("--tolerance", self.tolerance, 0, 100)

    def require(self, board: str) -> None:
        """Refuse a board that it has no figures for."""
        if board not in self.figures:
            raise InputError(
                f"{self.path} has figures for {', '.join(self.figures)}, but not {board}.", _CURE
            )

    def checks(self, result: Result) -> Iterator[Check]:
        """That the recordings are the same, and then each figure that it has for the result's board."""
        before, now = dict(self.figures[result.board]), figures_of(result)
        origin = self.origins.get(result.board, Origin())
        if (same := self._has_same_data(result)) is not None:
            verdict = "the same" if same else "other"
            cure = "" if same else ".\nReplay those, or record the baseline again"
            yield Check("baseline data", same, f"{self.path} was recorded on {verdict} recordings{cure}")
            if not same:
                return
        # The compute time in a delay is left out where it is noise, or an estimate.
        if result.source == "host" or "delay_ms" in (*origin.estimated, *result.estimated):
            for figures in (each for each in (before, now) if "delay_ms" in each):
                figures["delay_ms"] -= figures.get("compute_ms", 0)
        for name in before:
            is_noise = result.source == "host" and name in ("microseconds_p99", "output_ms", "output_ms_p99")
            if name in FIGURES and FIGURES[name].worse and not is_noise:
                is_guess = name != "delay_ms" and name in result.estimated and name not in origin.estimated
                yield self._check(name, before[name], None if is_guess else now.get(name))

    def notes(self, result: Result) -> tuple[str, ...]:
        """What it could not check."""
        if self._has_same_data(result) is not None:
            return ()
        return (f"{self.path} does not say which recordings it is from. Record it again, and it will.",)

    def _has_same_data(self, result: Result) -> bool | None:
        """With no digest, other recordings show only where the same model made another number of decisions."""
        origin = self.origins.get(result.board, Origin())
        if origin.data:
            return origin.data == result.data_digest
        is_same_model = origin.fingerprint == f"{result.fingerprint:08x}"
        return (
            False
            if is_same_model and self.figures[result.board].get("decisions") != result.decisions
            else None
        )

    def _check(self, name: str, before: float, now: float | None) -> Check:
        title = f"baseline {name}"
        if now is None:
            return Check(title, False, f"{self.path} has {name}, but this replay did not measure it")
        worsening = now - before if FIGURES[name].worse == "higher" else before - now
        if FIGURES[name].unit == "%":
            detail = f"{name} is {100 * now:.2f} %, and was {100 * before:.2f} % in {self.path}"
            return Check(title, worsening <= ACCURACY_DROP, detail)
        allowed = max(self.tolerance, _CLOCK_TOLERANCE * name.startswith("microseconds"))
        detail = (
            f"{name}: {round(now, 2):,.10g} now, and {round(before, 2):,.10g} in {self.path}, "
            f"with {100 * allowed:g} % more allowed"
        )
        return Check(title, worsening <= abs(before) * allowed + 1e-9, detail)


def read_baseline(path: PathLike, tolerance: float = TOLERANCE) -> Baseline:
    """The output of ``myoedge hil --json``, for one board or several."""
    runs = _runs(path)
    origins = {
        board: Origin(run.get("data_digest"), run.get("fingerprint"), tuple(run.get("estimated") or ()))
        for board, run in runs.items()
    }
    return Baseline(str(path), {board: flat_figures(run) for board, run in runs.items()}, tolerance, origins)


def write_baseline(results: Sequence[Result], path: PathLike) -> None:
    """Save results that passed. The figures of other boards stay in the file."""
    if failed := [result for result in results if not result.passed]:
        raise InputError(f"the replay on {failed[0].board} did not pass, so it is no baseline.")
    with FileLock(cache_folder("locks") / "baseline"):  # Tests on several boards may run side by side.
        runs = _runs(path) if Path(path).exists() else {}
        runs |= {result.board: json_keys([result]) for result in results}
        write_file(Path(path), json.dumps({"boards": list(runs.values())}, indent=2, allow_nan=False) + "\n")


def _runs(path: PathLike) -> dict[str, Any]:
    """Each board's JSON keys."""
    try:
        with Path(path).open("rb") as stream:
            raw = stream.read(_MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.", _CURE) from error
    try:
        plain = json.loads(raw)
        listed = plain.get("boards") or [plain]
        runs = {str(run["board"]): run for run in listed}
        broken = [board for board, run in runs.items() if run.get("error")]
        for run in () if broken else listed:
            if (
                "flash_bytes" not in run
                or not isinstance(run.get("estimated", []), list)
                or not flat_figures(run)
            ):
                raise ValueError
        models = {run.get("fingerprint") for run in listed}
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is not the JSON that `myoedge hil` prints.", _CURE) from error
    if broken:
        raise InputError(f"{path} is from a run in which {broken[0]} did not finish.", _CURE)
    if len(runs) < len(listed) and len(models) > 1:
        raise InputError(f"{path} has several models for one board, so it is no baseline.", _CURE)
    return runs
