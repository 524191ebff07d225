"""A study with its costs on boards that are given by name."""

from collections.abc import Sequence

from myoedge.board.catalogue.board import Board
from myoedge.core.files import PathLike
from myoedge.core.progress import Progress, silent
from myoedge.data.load import Paths
from myoedge.data.recording import Dataset
from myoedge.hil.replay.costs import board_meters
from myoedge.study import runner
from myoedge.study.analysis import CostMeter
from myoedge.study.recipe import Study
from myoedge.study.results import Results


def run_study(
    study: Study | PathLike,
    dataset: Dataset | Paths,
    cache: PathLike | None = None,
    *,
    boards: str | Board | Sequence[str | Board] = (),
    quick: bool = False,
    meter: CostMeter | None = None,
    jobs: int | None = None,
    dask: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Compare a study's candidates on a data set. ``study`` may be a TOML file or a built-in one's name.

    Each candidate's cost is measured on each of ``boards``, or by a ``meter`` of your own. Work is kept in
    the folder ``cache``, so that a later call goes on from where this one stopped. ``jobs`` is the number of
    processes, and ``dask`` the address of a scheduler to use in their place.
    """
    meters = [*([meter] if meter else []), *board_meters(boards)]
    return runner.run_study(
        study, dataset, cache, quick=quick, meter=meters, jobs=jobs, dask=dask, progress=progress
    )
