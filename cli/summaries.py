"""A model and an evaluation as table rows, for every command that shows one."""

from typing import TYPE_CHECKING

from myoedge.classifiers.table import IMPORTED
from myoedge.cli.console import percent
from myoedge.core.errors import counted

if TYPE_CHECKING:
    from myoedge.control.measures import ControlScore
    from myoedge.evaluation.scoring import Evaluation
    from myoedge.model import Model

Rows = list[tuple[str, object]]


def model_rows(model: "Model") -> Rows:
    from myoedge.adaptation.teachable import empty_slots
    from myoedge.firmware_gen.c.assembly import footprint
    from myoedge.windows import feature_options

    front, geometry, size, report = model.front, model.geometry, footprint(model), model.report
    empty = [model.classes[slot] for slot in empty_slots(model)]
    rows: Rows = [("Classes", ", ".join(name for name in model.classes if name not in empty))]
    if model.learner:
        rows.append(
            ("Teachable", f"with {counted(len(empty), 'empty slot')}" + f": {', '.join(empty)}" * bool(empty))
        )
    if front.is_table:
        rows.append(("Input", f"rows of {model.channels} features"))
    else:
        used = f" ({front.lanes} used)" if front.lanes < model.channels else ""
        window = f"{geometry.window_ms:.4g} ms ({geometry.window} samples)"
        rows += [
            (
                "Input",
                f"{counted(model.channels, 'channel')}{used} at {model.rate_hz:g} Hz"
                + ", envelope" * front.is_envelope
                + ", SIMULATED" * model.simulated,
            ),
            ("Filter", front.filter.description),
            ("Window", f"{window}, every {geometry.step_ms:.4g} ms ({geometry.step})"),
        ]
        if front.features:
            names = feature_options(model.recipe.features, front.is_envelope, bool(model.direct)).names
            names += tuple(each.name for each in front.features.defined if each.name not in names)
            rows.append(("Features", f"{', '.join(names)} ({len(front.feature_names)})"))
    fitted = "" if model.recipe.classifier_name == IMPORTED else f", fitted on {report.windows:,} windows"
    rows += [
        ("Classifier", f"{model.recipe.classifier_name}{fitted}"),
        ("Memory", f"about {size.flash_bytes:,} bytes of flash and {size.ram_bytes:,} of RAM, estimated"),
    ]
    if report.accuracy is not None:
        how = f"{report.folds} folds" if report.folds > 1 else "one held-out fold"
        figures = f"{percent(report.accuracy)} (float {percent(report.float_accuracy)})"
        how = f"in {how}; may be optimistic" if report.optimistic else f"by repetition in {how}"
        rows.append(("Accuracy", f"{figures}, cross-validated {how}"))
    if report.control:
        rows += [("Action", "cross-validated on the transitions:"), *_indented(report.control)]
    return rows


def evaluation_rows(result: "Evaluation") -> Rows:
    rows: Rows = [
        ("Windows", f"{result.windows:,}"),
        ("Accuracy", f"{percent(result.accuracy)} (float {percent(result.float_accuracy)})"),
        ("Macro F1", percent(result.macro_f1)),
    ]
    if result.rejected:
        accepted = result.windows - result.rejected
        right = percent(result.confusion.trace() / accepted if accepted else None)
        rows.append(
            ("Rejected", f"{percent(result.rejected / result.windows)}; of the others, {right} are right")
        )
    if result.faults:
        rows.append(("Faults", result.faults.describe()))
    if result.control:
        rows += [("Action", "on the transitions:"), *_indented(result.control, result.switch_spliced)]
    return rows


def _indented(score: "ControlScore", spliced: bool = False) -> Rows:
    from myoedge.control.wording import control_rows

    return [(f"  {title}", cell) for title, cell in control_rows(score, spliced)]
