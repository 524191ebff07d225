"""``.dat`` files: the Myo armband set's raw samples, or else text."""

import numpy as np

from myoedge.data.options import DataOptions
from myoedge.data.readers.text import read_text
from myoedge.data.sources import Source
from myoedge.data.take import About, Sheet, Take
from myoedge.errors import InputError

_MYO_CHANNELS = 8


def read_dat(source: Source, options: DataOptions) -> list[Sheet] | list[Take]:
    if not source.path.name.lower().startswith("classe_"):
        return read_text(source, options)
    if source.size % (2 * _MYO_CHANNELS):
        raise InputError(f"{source.name} is not whole frames of eight 16-bit samples.\nFetch it again.")
    return [Take(About(source.name), np.frombuffer(source.read(), "<i2").reshape(-1, _MYO_CHANNELS).copy())]
