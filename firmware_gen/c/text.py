"""Numbers, tables and users' words as C source."""

import re
import unicodedata

import numpy as np
from numpy.typing import ArrayLike

from myoedge.arrays import Numbers
from myoedge.errors import InputError

_LONGEST_NAME = 32
_WIDTH = 108
_SYSTEM_HEADERS = re.findall(
    r"\w+",
    "alloca arduino assert complex ctype endian errno features fenv float inttypes limits locale malloc math "
    "memory sched servo setjmp signal spi stdarg stdbool stddef stdint stdio stdlib string strings time unistd "
    "wchar wire",
)


def literal(value: int) -> str:
    """An integer constant that keeps its value where ``int`` is 16 bits."""
    if value == -(2**31):
        return "(-2147483647L - 1)"
    return f"{value}UL" if value >= 2**31 else f"{value}L" if abs(value) >= 2**15 else str(value)


def table(ctype: str, name: str, values: ArrayLike, note: str = "") -> str:
    """A constant array, word-aligned and in flash. Read it with ``myoedge_read_*``."""
    array = np.asarray(values)
    limits = np.iinfo(ctype.removesuffix("_t"))
    if not array.size or array.min() < limits.min or array.max() > limits.max:
        raise ValueError(f"{name} is empty or does not fit {ctype}")
    shape = "".join(f"[{length}]" for length in array.shape)
    head = f"/* {note} */\n" if note else ""
    return f"{head}static const {ctype} {name}{shape} MYOEDGE_TABLE = {{\n{_rows(array, '    ')}\n}};\n"


def _rows(array: Numbers, indent: str) -> str:
    if array.ndim == 1:
        items = [literal(int(value)) for value in array.tolist()]
        each_line = (_WIDTH - len(indent)) // (max(map(len, items)) + 2)
        lines = (", ".join(items[first : first + each_line]) for first in range(0, len(items), each_line))
        return ",\n".join(indent + line for line in lines)
    return ",\n".join(f"{indent}{{{_rows(row, indent + ' ').lstrip()}}}" for row in array)


def string(text: str) -> str:
    """A string literal of the text's UTF-8 bytes, safe inside a comment too."""
    plain = re.compile(rb"[\w .,:;+=<>()\[\]{}#%&!|~^'@$-]")
    data = text.encode(errors="replace")
    return '"' + "".join(chr(b) if plain.match(bytes([b])) else f"\\{b:03o}" for b in data) + '"'


def identifier(text: str) -> str:
    """The letters and digits of the text, with single underscores between. It may be empty."""
    ascii_text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[A-Za-z0-9]+", ascii_text))


def checked_name(name: str) -> str:
    """A model's name, which must serve as the prefix of its symbols and as the stem of its files."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name) or len(name) > _LONGEST_NAME:
        hint = identifier(name)[:_LONGEST_NAME].strip("_")
        raise InputError(
            f"--name {name!r} is no C identifier of up to {_LONGEST_NAME} letters, digits and single inner "
            f"underscores that starts with a letter.\nTry --name {hint if hint[:1].isalpha() else 'gestures'}."
        )
    if name.lower() in _SYSTEM_HEADERS or re.match(r"myoedge(_|$)", name, re.IGNORECASE):
        raise InputError(
            f"--name {name!r} would clash with a header of the C library, Arduino or myoedge.\n"
            f"Try --name my_{name.lower()}."
        )
    return name
