"""The model file: a zip of ``model.json`` and ``.npy`` arrays, with a format version and a checksum."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from myoedge.arrays import Numbers
from myoedge.classifiers.table import STORED
from myoedge.errors import InputError
from myoedge.files import PathLike, write_file
from myoedge.lazy import resolve
from myoedge.model import Model
from myoedge.schema import from_plain, to_plain

FORMAT_VERSION = 1
MAX_BYTES = 1 << 29
_HEADER, _BODY = "format.json", "model.json"
_RETRAIN = "Copy it again, or train the model again."


def save_model(model: Model, path: PathLike) -> Path:
    """Write the model atomically. The same model gives the same bytes."""
    members: dict[str, bytes] = {}

    def keep(array: Numbers) -> object:
        name, stream = f"arrays/{len(members)}.npy", io.BytesIO()
        np.save(stream, np.array(array, order="C"), allow_pickle=False)
        members[name] = stream.getvalue()
        return {"$array": name}

    members[_BODY] = json.dumps(to_plain(model, keep), indent=1, allow_nan=False).encode()
    header = {"format": "myoedge-model", "version": FORMAT_VERSION, "sha256": _checksum(members)}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in {_HEADER: json.dumps(header, indent=1).encode(), **members}.items():
            entry = zipfile.ZipInfo(name)  # Its date is fixed.
            entry.create_system, entry.external_attr = 3, 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return write_file(path, packed.getvalue())


def load_model(path: PathLike) -> Model:
    """Read a model file of this release or an earlier one. Nothing in it is ever run or unpickled."""
    members = _members(Path(path))
    try:
        header = json.loads(members.pop(_HEADER))
        version, checksum = int(header["version"]), header.get("sha256")
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is not a myoedge model.\nGive a file that `myoedge train` wrote."
        ) from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this release reads.\n"
            "Upgrade myoedge."
        )
    if checksum != _checksum(members):
        raise InputError(f"{path} is damaged: its checksum is wrong.\n{_RETRAIN}")

    def restore(table: dict[str, object]) -> object:
        name = table.get("$array")
        return np.load(io.BytesIO(members[name]), allow_pickle=False) if isinstance(name, str) else table

    try:
        plain = json.loads(members[_BODY], object_hook=restore)
        return from_plain(Model, plain, kinds=lambda kind: resolve(STORED[kind]))
    except (KeyError, TypeError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"{path} holds something that this release cannot read: {cause}\nUpgrade myoedge."
        ) from error


def _members(path: Path) -> dict[str, bytes]:
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a model.\nGive the model file first, and then the data.")
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.\n`myoedge train` writes a model.") from error
    try:
        with stream, zipfile.ZipFile(stream) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"{path} holds over {MAX_BYTES >> 20} MiB, so it is no model.\nCheck the path."
                )
            return {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path} is damaged, or is not a myoedge model.\n{_RETRAIN}") from error


def _checksum(members: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name in sorted(members):
        digest.update(f"{name}\0{len(members[name])}\0".encode() + members[name])
    return digest.hexdigest()
