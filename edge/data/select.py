"""Choosing part of a data set, whether it is loaded or still in files."""

from collections.abc import Iterable

from myoedge.core.files import PathLike
from myoedge.data.load import load
from myoedge.data.recording import Dataset
from myoedge.data.subsets import subset
from myoedge.data.where import parse_where


def select(dataset: Dataset | PathLike | Iterable[PathLike], where: str | Iterable[str]) -> Dataset:
    """The part of a data set that meets conditions such as ``repetition=1,3,4`` and ``label!=0``.

    ``dataset`` is a ``Dataset`` or the paths of recordings. ``where`` is one condition or several, which must
    all hold. A key is ``label``, ``repetition`` or one of the recordings' tags, and ``1-3`` is a range.
    Where a file holds several labels, the others stay as unlabelled signal, so the filters see no cut.
    Classes that no frame has any more are dropped. Raises ``InputError`` if nothing is left.
    """
    if isinstance(dataset, Dataset):
        return subset(dataset, where)
    return load(dataset, where=[str(each) for each in parse_where(where)])
