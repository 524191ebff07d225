"""The whole job on simulated recordings: train, evaluate, export and replay."""

import importlib.util
from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.core.files import PathLike, csv_text, write_files
from myoedge.core.progress import Progress, silent
from myoedge.data.load import load
from myoedge.data.recording import Dataset, Recording
from myoedge.data.simulator import simulate
from myoedge.evaluation.scoring import Evaluation, evaluate
from myoedge.firmware_gen.export import export
from myoedge.hil.replay.run import replay
from myoedge.hil.report.files import write_outputs
from myoedge.hil.results.result import Result
from myoedge.model import Model
from myoedge.modelfile import save_model
from myoedge.training.trainer import train

_TRAINING_REPETITIONS = 4
_STREAMS = 2


@dataclass(frozen=True, eq=False)
class Demo:
    """What the demo made, and where it put the files."""

    model: Model
    evaluation: Evaluation
    result: Result
    recordings: Path
    model_file: Path
    c_folder: Path
    report: Path
    control: Evaluation
    """On the continuous streams."""
    control_report: Path


def default_board() -> str:
    """The emulated Cortex-M4, or without the ``emu`` extra this machine and its own compiler."""
    return "emu-m4" if all(map(importlib.util.find_spec, ("unicorn", "ziglang"))) else "host"


def run_demo(folder: PathLike, board: str | None = None, progress: Progress = silent) -> Demo:
    """The recordings go through files, so that the same commands can be tried on them by hand."""
    recordings, c_folder, report = (Path(folder, name) for name in ("simulated", "c", "report.html"))
    _write_recordings(simulate(seed=1), recordings)
    learnt, unseen = (replace(load(recordings / part), simulated=True) for part in ("train", "test"))
    model = train(learnt, progress=progress)
    model_file = save_model(model, Path(folder, "hand.myo"))
    export(model, c_folder, name="hand")
    result = replay(model, unseen, board or default_board(), progress=progress)
    write_outputs(model, [result], report=report)
    made = model, evaluate(model, unseen), result, recordings, model_file, c_folder, report
    return Demo(*made, *_follow_streams(model, recordings / "streams", Path(folder, "control.html")))


def _follow_streams(model: Model, folder: Path, report: Path) -> tuple[Evaluation, Path]:
    from myoedge.evaluation.report.page import write_report  # It loads matplotlib.

    made = simulate(seed=1, repetitions=_STREAMS, continuous=True)
    write_files({folder / each.name: _as_csv(made, each, labelled=True) for each in made.recordings})
    streams = replace(load(folder), simulated=True)
    evaluation = evaluate(model, streams)
    write_report(model, streams, evaluation, report)
    return evaluation, report


def _write_recordings(dataset: Dataset, folder: Path) -> None:
    files: dict[Path, str] = {}
    for each in dataset.recordings:
        part = "train" if int(each.tags["repetition"]) <= _TRAINING_REPETITIONS else "test"
        files[folder / part / each.name] = _as_csv(dataset, each, labelled=False)
    write_files(files)


def _as_csv(dataset: Dataset, recording: Recording, labelled: bool) -> str:
    rows = (
        [frame / (dataset.rate_hz or 1), *values, *[dataset.classes[label]] * labelled]
        for frame, (values, label) in enumerate(
            zip(recording.samples.tolist(), recording.labels, strict=True)
        )
    )
    return csv_text([("time_s", *dataset.channel_names, *["label"] * labelled), *rows])
