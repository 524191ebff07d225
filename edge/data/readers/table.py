"""Which reader takes which suffix."""

from collections.abc import Sequence

from myoedge.data.limits import MAX_FILE_BYTES
from myoedge.data.options import DataOptions
from myoedge.data.sources import Source, too_large
from myoedge.data.take import Sheet, Take
from myoedge.errors import InputError, MyoedgeError
from myoedge.lazy import resolve

_TEXT = "text:read_text"

READERS = {
    ".csv": _TEXT,
    ".tsv": _TEXT,
    ".txt": _TEXT,
    ".log": _TEXT,
    ".dat": "raw:read_dat",
    ".json": "myo_json:read_json",
    ".mat": "mat:read_mat",
    ".npy": "numpy_files:read_numpy",
    ".npz": "numpy_files:read_numpy",
    ".wav": "wav:read_wav",
    ".edf": "edf:read_edf",
    ".bdf": "edf:read_edf",
    ".xlsx": "workbook:read_workbook",
}
"""Each is a function ``(source, options) -> sheets or takes`` in this package."""

_REFUSED = {
    ".pkl": "a pickle, which could run code",
    ".pickle": "a pickle, which could run code",
    ".xls": "an old Excel file",
}


def read_source(source: Source, options: DataOptions) -> Sequence[Sheet | Take]:
    """A file that was named with an unknown suffix is tried as text."""
    if source.suffix in _REFUSED:
        raise InputError(
            f"{source.name} is {_REFUSED[source.suffix]}, and is not read.\nSave it as CSV or NPZ."
        )
    if source.size > MAX_FILE_BYTES:
        raise too_large(source.name, source.size, MAX_FILE_BYTES)
    if not source.size:
        raise InputError(f"{source.name} is empty.\nRemove it, or record it again.")
    reader = resolve(f"myoedge.data.readers.{READERS.get(source.suffix, _TEXT)}")
    try:
        read: Sequence[Sheet | Take] = reader(source, options)
    except MyoedgeError:
        raise
    except PermissionError as error:
        raise InputError(f"cannot read {source.name}: {error.strerror}.\nCheck its permissions.") from error
    except Exception as error:  # The formats' libraries raise errors of every type on a damaged file.
        cause = str(error).partition("\n")[0][:160].rstrip(".") or type(error).__name__
        raise InputError(
            f"{source.name} cannot be read as a {source.suffix or 'text'} file: {cause}.\n"
            "If it is damaged or cut short, save it again."
        ) from error
    return read
