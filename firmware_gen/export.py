"""Write a model's artifacts."""

from collections.abc import Callable, Mapping
from pathlib import Path

from myoedge.arguments import ModelLike, as_model
from myoedge.controller.hand import Hand, as_hand
from myoedge.core.errors import InputError, unknown
from myoedge.core.files import PathLike, as_path, write_files
from myoedge.core.lazy import resolve
from myoedge.firmware_gen.emit.text import checked_name
from myoedge.model import Model

_Files = Mapping[str, str | bytes]

DEFAULT_NAME = "gestures"

FORMATS = {
    "c": "myoedge.firmware_gen.tap.files:c_with_tap",
    "arduino": "myoedge.firmware_gen.arduino.files:files",
    "tflite": "myoedge.firmware_gen.tflite.files:files",
    "micromlgen": "myoedge.firmware_gen.micromlgen.files:files",
}
"""Each is a function from a model and a name to file contents by relative path."""


def export(
    model: ModelLike, folder: PathLike, format: str = "c", name: str = DEFAULT_NAME, hand: Hand | None = None
) -> tuple[Path, ...]:
    """Write the files of one format into the folder, all of them or none, and return their paths.

    Beside the model's C is ``NAME_controller.h``. A ``hand`` from ``plan_hand`` adds ``NAME_servos.h``, and the
    controller and the Arduino library's sketches then drive it.
    """
    if format.lower() not in FORMATS:
        raise unknown("format", format, FORMATS)
    model, name, write = as_model(model), checked_name(name), resolve(FORMATS[format.lower()])
    if hand is not None:
        as_hand(hand).check_planned_for(model.classes, model.geometry.step_ms)
    contents = _with_controller(write, format.lower(), model, name, hand)
    files = {as_path(folder, "folder") / path: content for path, content in contents.items()}
    write_files(files)
    return tuple(files)


def _with_controller(
    write: Callable[..., _Files], format: str, model: Model, name: str, hand: Hand | None
) -> _Files:
    from myoedge.firmware_gen.controller.generate import generate_controller

    if format == "arduino":
        return write(model, name, hand)
    if format != "micromlgen":
        return {**write(model, name), **generate_controller(model, name, hand)}
    if hand:
        raise InputError("a micromlgen header gives no action for --rig to follow.", "Use --format c.")
    return write(model, name)
