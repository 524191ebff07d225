"""Several models on several boards: the replays, and their results as one table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myoedge.arguments import DataLike, ModelLike, as_dataset, as_model
from myoedge.board.build.limits import TooLargeError
from myoedge.board.catalogue.board import Board
from myoedge.controller.hand import Hand
from myoedge.core.errors import InputError
from myoedge.core.files import PathLike, csv_text, write_file
from myoedge.core.progress import Progress, silent
from myoedge.core.tables import data_frame, html_table, text_table
from myoedge.data.recording import Dataset
from myoedge.hil.boards.stand_ins import stand_ins
from myoedge.hil.boards.targets import DEFAULT_BOARD, Target, build_images, find_targets
from myoedge.hil.checks.gate import Limits
from myoedge.hil.replay.application.feeds import LINK_FEEDS
from myoedge.hil.replay.run import blank_result, replay
from myoedge.hil.results.findings import Check
from myoedge.hil.results.flat import result_row
from myoedge.hil.results.result import Result
from myoedge.hil.results.rows import table_cells, table_notes
from myoedge.hil.results.summary import json_keys
from myoedge.model import Model
from myoedge.modelfile import load_model
from myoedge.report.figure_files import figure_bytes, figure_format

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Models = ModelLike | Sequence[ModelLike] | Mapping[str, ModelLike]


@dataclass(frozen=True, repr=False)
class ReplayTable:
    """The results of replays, with a row for each. It prints as text, and shows as a table in a notebook."""

    results: Sequence[Result]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, index: int) -> Result:
        return self.results[index]

    @property
    def passed(self) -> bool:
        """Whether every replay passed."""
        return all(result.passed for result in self.results)

    def rows(self) -> list[dict[str, object]]:
        """Each result's figures as plain values. All rows have the same keys, with ``None`` where unknown."""
        rows = [result_row(result) for result in self.results]
        longest_first = sorted(rows, key=len, reverse=True)
        names = dict.fromkeys(name for row in longest_first for name in row)
        return [{name: row.get(name) for name in names} for row in rows]

    def to_frame(self) -> Any:
        """``rows`` as a ``pandas.DataFrame``."""
        return data_frame(self.rows())

    def to_csv(self) -> str:
        """``rows`` as CSV text."""
        rows = self.rows()
        return csv_text([*(list(row) for row in rows[:1]), *(list(row.values()) for row in rows)])

    def to_json(self) -> dict[str, object]:
        """What ``myoedge hil --json`` prints."""
        return json_keys(self.results)

    def figure(self) -> "Figure":
        """Each model's accuracy, and its cycles, time and energy on each board."""
        from myoedge.hil.results.table_figure import table_figure  # It loads matplotlib.

        return table_figure(self.results)

    def save_figure(self, path: PathLike) -> Path:
        """Write ``figure`` as SVG, PDF or PNG, as the file's name says."""
        kind = figure_format(path)
        write_file(Path(path), figure_bytes(self.figure(), kind))
        return Path(path)

    def __repr__(self) -> str:
        return "\n".join([text_table(*table_cells(self.results)), *table_notes(self.results)])

    def _repr_html_(self) -> str:
        return html_table(*table_cells(self.results), notes=table_notes(self.results))


def replay_all(
    models: Models,
    dataset: DataLike,
    boards: str | Board | Sequence[str | Board] = DEFAULT_BOARD,
    *,
    ports: Sequence[str] = (),
    emulate: bool = False,
    compiler: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> ReplayTable:
    """Replay the recordings through each model on each board. The other options are those of ``replay``.

    A model is named for its file, or by its key in a dict. Each reads the files as its own training did.
    Among several models, one that is too large for a board gets a row that says so. With ``emulate``, an
    emulated board with the same core, clock and currents stands in for each real one.
    """
    targets = choose_targets(boards, [ports] if isinstance(ports, str) else ports, emulate, compiler)
    named = named_models(models)
    inputs = {name: (model, as_dataset(dataset, model, progress)) for name, model in named.items()}
    return replay_on(inputs, targets, progress, dict.fromkeys(named, options.pop("hand", None)), **options)


def choose_targets(
    boards: str | Board | Sequence[str | Board], ports: Sequence[str], emulate: bool, compiler: str | None
) -> list[Target]:
    """The boards with their ports, or with ``emulate`` their stand-ins."""
    if emulate and ports:
        raise InputError("--emulate runs no real board, so it takes no --port.", "Keep one of them.")
    return find_targets(stand_ins(boards) if emulate else boards, ports, compiler)


def replay_on(
    inputs: Mapping[str, tuple[Model, Dataset]],
    targets: Sequence[Target],
    progress: Progress,
    hands: Mapping[str, Hand | None],
    **options: Any,
) -> ReplayTable:
    """``replay_all``, once each model has its name, its recordings and its hand."""
    limits = options["limits"] = options.get("limits") or Limits()
    if len(inputs) > 1:
        _check_several(targets, limits, options.get("firmware"))
    elif not options.get("firmware") and options.get("feed") in (None, *LINK_FEEDS):
        for name, (model, _) in inputs.items():
            build_images(model, targets, limits, progress, hands[name])
    results = []
    for name, (model, dataset) in inputs.items():
        for target in targets:
            try:
                result = replay(
                    model, dataset, **vars(target), hand=hands[name], progress=progress, **options
                )
            except TooLargeError as error:
                if len(inputs) == 1:
                    raise
                blank = blank_result(model, dataset, target.board, target.port)
                result = replace(blank, checks=(Check("fit", False, str(error)),))
            results.append(replace(result, model=name))
    return ReplayTable(tuple(results))


def named_models(models: Models) -> dict[str, Model]:
    """Each model under a name of its own: its key, its file's, or that of its features and classifier."""
    if isinstance(models, Mapping):
        named = {str(name): as_model(model) for name, model in models.items()}
    else:
        given = list(models) if isinstance(models, Sequence) and not isinstance(models, str) else [models]
        loaded = list(map(as_model, given))
        names = [_name(each, model) for each, model in zip(given, loaded, strict=True)]
        named = dict(zip(_distinct(names), loaded, strict=True))
    if not named:
        raise InputError("there is no model to replay.", "Give one or more.")
    return named


def model_files(first: Path, rest: Sequence[Path]) -> tuple[dict[str, Path], list[Path]]:
    """A command's arguments as its models, by name, and its recordings. The models are the leading .myo files."""
    models = [first, *takewhile(lambda path: path.suffix.lower() == ".myo", rest)]
    if len(models) > len(rest):
        load_model(first)  # It may be the data, given before the model.
        raise InputError("there are models, but no recordings.", "Give DATA after the last model.")
    names = _distinct([path.stem for path in models])
    return dict(zip(names, models, strict=True)), list(rest[len(models) - 1 :])


def _distinct(names: Sequence[str]) -> list[str]:
    return [name if names.count(name) == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]


def _name(given: ModelLike, model: Model) -> str:
    if not isinstance(given, Model):
        return Path(given).stem
    features = ["+".join(model.recipe.features.names)] * bool(model.front.features)
    return ", ".join([*features, model.recipe.classifier_name])


def _check_several(targets: Sequence[Target], limits: Limits, firmware: object) -> None:
    if real := [each.board.name for each in targets if each.port or not each.board.emulator]:
        raise InputError(
            f"{real[0]} is a real board, which holds one model, and a replay never writes one.",
            "Use --emulate, or flash and replay each model in turn with the pytest fixture.",
        )
    if limits.baseline or firmware:
        flag = "--baseline" if limits.baseline else "--firmware"
        raise InputError(f"{flag} is for one model, but there are several.", "Replay each by itself.")
