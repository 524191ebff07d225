"""Write a model's artifacts."""

from pathlib import Path

from myoedge.errors import unknown
from myoedge.files import PathLike, write_files
from myoedge.firmware_gen.c.text import checked_name
from myoedge.lazy import resolve
from myoedge.model import Model

DEFAULT_NAME = "gestures"

FORMATS = {
    "c": "myoedge.firmware_gen.c.generate:generate_c",
    "arduino": "myoedge.firmware_gen.arduino.files:files",
    "tflite": "myoedge.firmware_gen.tflite.files:files",
    "micromlgen": "myoedge.firmware_gen.micromlgen.files:files",
}
"""Each is a function from a model and a name to file contents by relative path."""


def export(model: Model, folder: PathLike, format: str = "c", name: str = DEFAULT_NAME) -> tuple[Path, ...]:
    """Write the files of one format into the folder, all of them or none, and return their paths."""
    if format.lower() not in FORMATS:
        raise unknown("format", format, FORMATS)
    contents = resolve(FORMATS[format.lower()])(model, checked_name(name))
    files = {Path(folder, path): content for path, content in contents.items()}
    write_files(files)
    return tuple(files)
