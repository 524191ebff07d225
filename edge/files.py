"""Writing files so that a failure leaves the earlier ones whole."""

import contextlib
import csv
import io
import os
import re
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import platformdirs

from myoedge.errors import InputError

PathLike = str | os.PathLike[str]

_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.]+$)")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its place, then move them all in. Text is UTF-8."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
            check_output(path)
            if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
                path.write_bytes(data)
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".myoedge-{secrets.token_hex(6)}.tmp")
            with staged[target].open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        cause = "a file stands where its folder should be" if isinstance(error, FileExistsError) else None
        raise InputError(f"cannot write {path}: {cause or error.strerror}.\nChoose another place.") from error
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def write_file(path: PathLike, content: str | bytes) -> Path:
    """Write one file atomically, making its folder if need be."""
    write_files({Path(path): content})
    return Path(path)


def check_output(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Before any work is done, refuse an output that is a folder or that would replace an input."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder.\nGive the name of a file.")
    if path.is_file() and any(each and each.exists() and _is_read_with(path, each) for each in inputs):
        raise InputError(f"{path} is also an input, and writing it would destroy it.\nChoose another name.")


def _is_read_with(path: Path, given: Path) -> bool:
    if not given.is_dir():
        return given.samefile(path)
    from myoedge.data.readers.table import READERS

    return path.suffix.lower() in READERS and path.resolve().is_relative_to(given.resolve())


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def cache_folder(name: str) -> Path:
    """A folder for things that can be made again, under ``MYOEDGE_CACHE`` or the user's cache."""
    folder = Path(os.environ.get("MYOEDGE_CACHE") or platformdirs.user_cache_dir("myoedge")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the cache folder {folder}: {error.strerror}.\n"
            "Set MYOEDGE_CACHE to a folder that you can write to."
        ) from error
    return folder
