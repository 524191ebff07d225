"""A hash of all that decides in a model, over the format's names and never over the code's."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping

import numpy as np

from myoedge.store.records import AS_RELEASED, FINGERPRINTED, FINGERPRINTED_WHERE_PRESENT, entries


def fingerprint(model: object) -> int:
    """Of the values that decide."""
    values = {entry.name: getattr(model, entry.attribute) for entry in entries(type(model))}
    parts = [values[name] for name in FINGERPRINTED]
    parts += [(name, values[name]) for name in FINGERPRINTED_WHERE_PRESENT if values[name] is not None]
    return digest(*parts)


def digest(*parts: object) -> int:
    """The first 32 bits of the SHA-256 of their words, with a NUL between each two."""
    return int.from_bytes(hashlib.sha256(b"\0".join(_words(parts))).digest()[:4], "big")


def _words(value: object) -> Iterator[bytes]:
    """A value at its default is left out, so one that is added later leaves old fingerprints as they were."""
    if dataclasses.is_dataclass(value):
        for entry in entries(type(value)):
            item = getattr(value, entry.attribute)
            if entry.default is AS_RELEASED and not any(_words(item)):
                continue
            if isinstance(item, np.ndarray) or item != entry.default:
                yield from (entry.name.encode(), *_words(item))
    elif isinstance(value, np.ndarray):
        yield from (repr(value.shape).encode(), value.astype("<f8").tobytes())
    elif isinstance(value, Mapping | tuple | list):
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _words(item)
        yield b"]"
    elif isinstance(value, int | float | np.number | np.bool_):
        yield float(value).hex().encode()
    else:
        yield str(value).encode(errors="replace")
