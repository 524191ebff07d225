"""The tables, state and functions that pile up while a plan is written as C."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from myoedge.firmware_gen.emit import text
from myoedge.firmware_gen.emit.part import Context, Field
from myoedge.firmware_gen.stages.features.names import Names, unique

_TYPES = ("uint8_t", "int8_t", "uint16_t", "int16_t", "int32_t", "uint32_t", "int64_t")
_INDEX_NOTES = {
    "first": "The first lane of each pair.",
    "second": "The second lane of each pair.",
    "lanes": "The lanes that a loop below visits.",
    "rows": "Where those that a loop below visits keep their sums.",
    "row_of_lane": "Where each lane's filtered frames are held, for as long as a pair needs them.",
    "pairs_before": "How many pairs are complete before each lane, and after the last.",
    "partner_rows": "Where each pair's first lane is held.",
    "columns": "Where a loop below puts a feature, from the first of its kind.",
}


def narrowest(low: int, high: int) -> str:
    """The smallest type that holds the range."""
    return next(name for name in _TYPES if np.iinfo(name[:-2]).min <= low and high <= np.iinfo(name[:-2]).max)


def braced(head: str, lines: Iterable[str]) -> str:
    """A loop or an ``if``; with a head that ends a line, a function."""
    return (
        head
        + ("{" if head.endswith("\n") else " {")
        + f"\n{textwrap.indent(chr(10).join(lines), '    ')}\n}}"
    )


@dataclass
class CodeBuilder:
    """Collects all that becomes the features' ``Part``."""

    context: Context
    names: Names
    kernels: dict[str, None] = field(default_factory=dict)
    state: dict[str, Field] = field(default_factory=dict)
    code: list[str] = field(default_factory=list)
    calls: set[str] = field(default_factory=set)
    """The operations that have been written."""
    table_bytes: int = 0
    stack_bytes: int = 0
    statements: int = 0
    """Operations written so far, with those in 64 bits counted twice, from which the code's size is estimated."""
    wide_statements: int = 0
    """Those in 64 bits."""
    _tables: dict[tuple[str, bytes], str] = field(default_factory=dict)

    def use(self, *subjects: str) -> None:
        """Include these kernels, each named without ``myoedge_`` and ``.h``."""
        self.kernels.update(dict.fromkeys(f"myoedge_{subject}.h" for subject in subjects))

    def field(self, ctype: str, name: str, shape: tuple[int, ...] = (), comment: str = "") -> str:
        """Add a member to the state, and return the C that reaches it."""
        place = f"state->{name}"
        self.state[place] = Field(ctype, name, shape, comment)
        return place

    def define(self, code: str) -> None:
        """Once, however often it is asked for."""
        if code not in self.code:
            self.code.append(code)

    def function(
        self, comment: str, name: str, parameters: str, lines: Iterable[str], kind: str = "static"
    ) -> str:
        """Add a function that takes the state first, and return its name."""
        prefix = self.context.name
        head = f"/* {comment} */\n{kind} void {prefix}_{name}({prefix}_state_t *state, {parameters})\n"
        self.code.append(braced(head, lines) + "\n")
        return f"{prefix}_{name}"

    def table(self, ctype: str, name: str, values: ArrayLike, note: str = "") -> str:
        """The name of a constant array. Equal ones are written once."""
        array = np.asarray(values, np.int64)
        key = ctype, array.tobytes()
        if key not in self._tables:
            self._tables[key] = unique(f"{self.context.name}_{name}", self._tables.values())
            self.code.append(text.table(ctype, self._tables[key], array, note))
            self.table_bytes += array.size * np.dtype(ctype[:-2]).itemsize
        return self._tables[key]

    def index(self, name: str, values: Sequence[int], i: str = "i") -> str:
        """An expression for ``values[i]``: arithmetic where they rise evenly, else a table."""
        first, steps = values[0], {b - a for a, b in itertools.pairwise(values)}
        if steps <= {0}:
            return str(first)
        if len(steps) == 1 and (step := steps.pop()) > 0:
            return (f"{first} + " if first else "") + (i if step == 1 else f"{step} * {i}")
        bits = 8 if max(values) < 256 else 16
        return f"myoedge_read_u{bits}(&{self.table(f'uint{bits}_t', name, values, _INDEX_NOTES[name])}[{i}])"
