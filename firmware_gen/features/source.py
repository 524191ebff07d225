"""The tables, state and functions that pile up while a plan is written as C."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from myoedge.features.graph import Node
from myoedge.firmware_gen.c import text
from myoedge.firmware_gen.c.part import Context, Field

_TYPES = ("uint8_t", "int8_t", "uint16_t", "int16_t", "int32_t", "int64_t")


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
class Source:
    context: Context
    kernels: dict[str, None] = field(default_factory=dict)
    state: dict[str, Field] = field(default_factory=dict)
    code: list[str] = field(default_factory=list)
    calls: set[str] = field(default_factory=set)
    """The operations whose kernels are called."""
    table_bytes: int = 0
    stack_bytes: int = 0
    statements: int = 0
    """Operations written so far, from which the code's size is estimated."""
    _tables: dict[tuple[str, bytes], str] = field(default_factory=dict)
    _labels: dict[Node, str] = field(default_factory=dict)

    def use(self, *subjects: str) -> None:
        self.kernels.update(dict.fromkeys(f"myoedge_{subject}.h" for subject in subjects))

    def field(self, ctype: str, name: str, shape: tuple[int, ...] = (), comment: str = "") -> str:
        place = f"state->{name}"
        self.state[place] = Field(ctype, name, shape, comment)
        return place

    def define(self, code: str) -> None:
        """Once, however often it is asked for."""
        if code not in self.code:
            self.code.append(code)

    def function(self, comment: str, name: str, parameters: str, lines: Iterable[str]) -> str:
        prefix = self.context.name
        head = f"/* {comment} */\nstatic void {prefix}_{name}({prefix}_state_t *state, {parameters})\n"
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

    def index(self, name: str, values: Sequence[int]) -> str:
        """An expression for ``values[i]``: arithmetic where they rise evenly, else a table."""
        first, steps = values[0], {b - a for a, b in itertools.pairwise(values)}
        if steps <= {0}:
            return str(first)
        if len(steps) == 1 and (step := steps.pop()) > 0:
            return (f"{first} + " if first else "") + ("i" if step == 1 else f"{step} * i")
        bits = 8 if max(values) < 256 else 16
        return f"myoedge_read_u{bits}(&{self.table(f'uint{bits}_t', name, values)}[i])"

    def label(self, node: Node) -> str:
        """A name for the node's variable, after what it holds."""
        if node not in self._labels:
            self._labels[node] = unique(self._describe(node), self._labels.values())
        return self._labels[node]

    def _describe(self, node: Node) -> str:
        if node.op == "sample":
            return "xy"[int(node.params[0])]
        if not node.args or node.size or any(each.size for each in node.args):
            return f"{node.op}_value" if node.op == "constant" else node.op
        first, last = self._describe(node.args[0]), node.args[-1]
        if node.op == "subtract" and last.op == "delay":
            return f"d{first}"
        if last.op == "constant" or node.op in ("widen", "narrow", "scale", "of_lane"):
            return first
        if node.op == "multiply" and last is node.args[0]:
            name = f"{first}_squared"
        elif len(node.args) == 2:
            name = f"{first}_{_WORDS.get(node.op, node.op)}_{self._describe(last)}"
        else:
            name = f"{_WORDS.get(node.op, node.op)}_{first}"
        return name if len(name) <= 28 else _RESULTS.get(node.op, f"{node.op}_value")


_WORDS = {"total": "sum", "delay": "last", "multiply": "times", "subtract": "less", "add": "plus"}
_RESULTS = {"total": "sum", "delay": "last", "multiply": "product", "subtract": "gap", "log2": "logarithm"}


def unique(name: str, taken: Iterable[str]) -> str:
    used = set(taken)
    return next(each for n in itertools.count(1) if (each := f"{name}_{n}" if n > 1 else name) not in used)
