"""A model and an evaluation as table rows and JSON keys, for every command that shows one."""

from typing import TYPE_CHECKING

from myoedge.cli.console import percent
from myoedge.errors import counted

if TYPE_CHECKING:
    from myoedge.evaluation import Evaluation
    from myoedge.model import Model

Rows = list[tuple[str, object]]


def model_rows(model: "Model") -> Rows:
    from myoedge.firmware_gen.c.generate import footprint

    front, geometry, size, report = model.front, model.geometry, footprint(model), model.report
    rows: Rows = [("Classes", ", ".join(model.classes))]
    if front.is_table:
        rows.append(("Input", f"rows of {model.channels} features"))
    else:
        used = f" ({front.lanes} used)" if front.lanes < model.channels else ""
        window = f"{geometry.window_ms:.4g} ms ({geometry.window} samples)"
        rows += [
            (
                "Input",
                f"{counted(model.channels, 'channel')}{used} at {model.rate_hz:g} Hz"
                + ", SIMULATED" * model.simulated,
            ),
            ("Filter", front.filter.description),
            ("Window", f"{window}, every {geometry.step_ms:.4g} ms ({geometry.step})"),
        ]
        if front.features:
            rows.append(
                ("Features", f"{', '.join(model.recipe.features.names)} ({len(front.feature_names)})")
            )
    rows += [
        ("Classifier", f"{model.recipe.classifier_name}, fitted on {report.windows:,} windows"),
        ("Memory", f"about {size.flash_bytes:,} bytes of flash and {size.ram_bytes:,} of RAM"),
    ]
    if report.accuracy is not None:
        how = f"{report.folds} folds" if report.folds > 1 else "one held-out fold"
        figures = f"{percent(report.accuracy)} (float {percent(report.float_accuracy)})"
        rows.append(("Accuracy", f"{figures}, cross-validated by repetition in {how}"))
    return rows


def model_keys(model: "Model") -> dict[str, object]:
    from myoedge.firmware_gen.c.generate import footprint

    size, report = footprint(model), model.report
    return {
        "fingerprint": f"{model.fingerprint:08x}",
        "simulated": model.simulated,
        "classes": model.classes,
        "channels": model.channels,
        "rate": model.rate_hz,
        "window_ms": model.geometry.window_ms,
        "step_ms": model.geometry.step_ms,
        "filter": model.front.filter.description,
        "features": len(model.front.feature_names),
        "classifier": model.recipe.classifier_name,
        "windows": report.windows,
        "folds": report.folds,
        "accuracy": report.accuracy,
        "macro_f1": report.macro_f1,
        "float_accuracy": report.float_accuracy,
        "flash_bytes": size.flash_bytes,
        "ram_bytes": size.ram_bytes,
    }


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
    return rows


def evaluation_keys(result: "Evaluation") -> dict[str, object]:
    names = ("windows", "accuracy", "macro_f1", "float_accuracy", "rejected", "classes")
    return {name: getattr(result, name) for name in names} | {"confusion": result.confusion.tolist()}
