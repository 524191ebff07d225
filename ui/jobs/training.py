"""The jobs that make a model, and what the page says of one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.board.catalogue.board import Board
from myoedge.control.wording import control_rows
from myoedge.core.arrays import Int64s
from myoedge.core.progress import Progress
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.model import Model
from myoedge.modelfile import save_model
from myoedge.ui.wording import Rows, command_line, percent

_CONFUSED_SHARE, _MOST_PAIRS = 0.05, 4
_FIRMWARE_RAM, _FIRMWARE_FLASH = 512, 6144
"""Roughly what a sketch needs beside the model."""


@dataclass(frozen=True)
class Trained:
    """How a model did on repetitions that it had not seen."""

    model: str
    classes: tuple[str, ...]
    confusion: list[list[int]] | None
    """(true class, decided class), in windows."""
    advice: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Training:
    """``myoedge train``"""

    data: tuple[str, ...]
    output: str = "model.myo"
    classifier: str = "lda"
    teachable: bool = False
    proportional: bool = False
    fit: str | None = None
    rate_hz: float | None = None

    @property
    def command(self) -> str:
        """The same in a terminal."""
        return command_line(
            "train", *self.data, output=self.output, classifier=None if self.classifier == "lda" else self.classifier,
            teachable=self.teachable, proportional=self.proportional, fit=self.fit, rate=self.rate_hz,
        )  # fmt: skip

    def __call__(self, progress: Progress) -> Trained:
        from myoedge.arguments import as_recipe
        from myoedge.data.load import load
        from myoedge.evaluation.scoring import Score
        from myoedge.hil.search.fit import fit_to_board
        from myoedge.quality.advice import serious_warnings
        from myoedge.training.trainer import train

        switches = {"teaching.enabled": self.teachable, "control.proportional": self.proportional}
        named = {} if self.classifier == "lda" else {"classifier.name": self.classifier}
        rate = {} if self.rate_hz is None else {"data.rate_hz": self.rate_hz}
        recipe = as_recipe({**named, **rate, **{key: True for key, on in switches.items() if on}})
        dataset = load(self.data, recipe.data, progress=progress)
        if self.fit:
            recipe = fit_to_board(dataset, self.fit, recipe, progress=progress).model.recipe
        scores: list[Score] = []
        model = train(dataset, recipe, progress=progress, on_held_out=scores.append)
        save_model(model, self.output)
        confusion = scores[0].confusion if scores else None
        return Trained(
            self.output,
            dataset.classes,
            None if confusion is None else confusion.tolist(),
            tuple(confusion_advice(confusion, dataset.classes)) if confusion is not None else (),
            (*serious_warnings(dataset), *model.report.notes),
        )


def confusion_advice(confusion: Int64s, classes: Sequence[str]) -> Iterator[str]:
    """A sentence for each of the pairs that are most confused, with what to do about it."""
    shares = confusion / np.maximum(confusion.sum(axis=1, keepdims=True), 1)
    np.fill_diagonal(shares, 0)
    worst = sorted(np.ndindex(shares.shape), key=lambda pair: -shares[pair])
    pairs = [
        (a, b) for a, b in worst if shares[a, b] >= _CONFUSED_SHARE and (shares[a, b], b) > (shares[b, a], a)
    ]
    for true, taken in pairs[:_MOST_PAIRS]:
        if classes[taken].lower() == "rest":
            cure = "Make it more firmly, or move an electrode onto its muscle."
        elif classes[true].lower() == "rest":
            cure = "Relax fully between gestures, and record rest again."
        else:
            cure = "Make the two more distinct and record more repetitions, or leave one of them out."
        share = f"{100 * shares[true, taken]:.0f} %"
        yield f"{classes[true]} is taken for {classes[taken]} in {share} of its windows. {cure}"
    if not pairs:
        yield f"No gesture is taken for another in as much as {100 * _CONFUSED_SHARE:.0f} % of its windows."


@dataclass(frozen=True)
class BoardFit:
    """By the model's estimated size. A replay measures it."""

    board: str
    title: str
    flash: float
    ram: float
    """The shares of the board's memory that the model takes."""
    verdict: str


@dataclass(frozen=True)
class ModelFacts:
    """What the views show of the model in use."""

    name: str
    gestures: tuple[str, ...]
    """Less any spare slots that are still empty."""
    rest: str | None
    simulated: bool
    teachable: bool
    steadiness: float | None
    step_ms: float
    accuracy: float | None
    rows: Rows
    boards: tuple[BoardFit, ...]


def model_facts(name: str, model: Model, boards: Sequence[Board]) -> ModelFacts:
    """``boards`` are those to set its size against."""
    size, report, geometry = footprint(model), model.report, model.geometry
    filled = model.learner.parameters.amplitudes if model.learner else [1] * len(model.classes)
    rows = [
        ("Classifier", f"{model.recipe.classifier_name}, fitted on {report.windows:,} windows"),
        ("Window", f"{geometry.window_ms:.4g} ms, every {geometry.step_ms:.4g} ms"),
        ("Memory", f"about {size.flash_bytes:,} bytes of flash and {size.ram_bytes:,} of RAM"),
        *(control_rows(report.control) if report.control else ()),
    ]
    if report.accuracy is not None:
        how = "may be optimistic" if report.optimistic else "cross-validated by repetition"
        rows.insert(0, ("Accuracy", f"{percent(report.accuracy)}, {how}"))
    fits, on_avr = [], footprint(model, avr=True)
    for board in boards:
        if board.flash_bytes and board.ram_bytes:
            own = on_avr if board.core == "avr" else size
            left = board.flash_bytes - own.flash_bytes, board.ram_bytes - own.ram_bytes
            roomy = left[0] >= _FIRMWARE_FLASH and left[1] >= _FIRMWARE_RAM
            verdict = "fits" if roomy else "tight" if min(left) >= 0 else "too large"
            shares = own.flash_bytes / board.flash_bytes, own.ram_bytes / board.ram_bytes
            fits.append(BoardFit(board.name, board.title, *shares, verdict))
    return ModelFacts(
        name,
        tuple(each for each, amplitude in zip(model.classes, filled, strict=True) if amplitude),
        model.classes[model.control.rest] if model.control.rest >= 0 else None,
        model.simulated,
        model.learner is not None,
        model.recipe.control.steadiness if model.patterns else None,
        geometry.step_ms,
        report.accuracy,
        tuple(rows),
        tuple(fits),
    )
