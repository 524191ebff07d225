"""Turning lines of delimited text into columns: in bulk where they are sound, one by one where not."""

import math
import re
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from myoedge.core.arrays import Floats, Int32s, Numbers
from myoedge.data.names import label_text, may_mean_missing
from myoedge.data.readers.dialect import CLOCK, Dialect, is_filler, is_number
from myoedge.data.runs import run_edges
from myoedge.data.take import Column, TextColumn, narrowed

NOT_UTF8 = re.compile("[\udc80-\udcff]")

_BLOCK_ROWS = 128


def legacy(text: str) -> str:
    """Text whose bytes were not UTF-8 is read as Windows-1252."""
    return NOT_UTF8.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def number(cell: object) -> float:
    try:
        return float(str(cell))
    except ValueError:
        return math.nan


def clock_seconds(cell: str) -> float:
    """``12:00:01.123`` in seconds from midnight."""
    found = CLOCK.fullmatch(cell.strip())
    if not found:
        return math.nan
    hours = int(found["hours"] or 0)
    hours = hours % 12 + 12 * (found["half"] in "Pp") if found["half"] else hours
    return 3600 * hours + 60 * int(found["minutes"]) + float(f"{found['seconds']}.{found['fraction'] or 0}")


class ColumnBuilder:
    """Gathers the rows of one file, a piece at a time. A row of the wrong length becomes all NaN."""

    def __init__(self, dialect: Dialect, kinds: Sequence[str], likely_rows: int) -> None:
        self._dialect, self._kinds = dialect, kinds
        self._dtype = np.dtype(
            [(str(at), "f8" if kind == "number" else "O") for at, kind in enumerate(kinds)]
        )
        self._shortest = max(at for at, kind in enumerate(kinds) if kind != "blank") + 1
        # Filled in place: pieces that were joined at the end would leave their memory behind on the heap.
        self._columns: list[Numbers] = [np.empty(likely_rows, np.int16) for _ in kinds]
        self._words: list[dict[str, int]] = [{} for _ in kinds]
        self._lines: list[Int32s] = []
        self.rows = 0
        self.misshapen: list[tuple[int, int]] = []
        """The line number and the length of each row of the wrong length."""

    def add(self, lines: list[str], first_line: int) -> None:
        numbers = np.arange(first_line, first_line + len(lines), dtype=np.int32)
        rows = self._bulk(lines, self._guess_dtype(lines))
        rows = self._bulk(lines, self._dtype) if rows is None else rows
        if rows is None:
            kept = [index for index, line in enumerate(lines) if not is_filler(line)]
            lines, numbers = self._with_nan([lines[index] for index in kept]), numbers[kept]
            rows = self._bulk(lines, self._dtype) if lines else np.empty(0, self._dtype)
        if rows is None:
            blocks = (slice(start, start + _BLOCK_ROWS) for start in range(0, len(lines), _BLOCK_ROWS))
            rows = np.concatenate([self._block(lines[block], numbers[block]) for block in blocks])
        self._lines.append(numbers)
        for at, kind in enumerate(self._kinds):
            self._append(at, self._convert(rows[str(at)], kind, self._words[at]))
        self.rows += len(rows)

    def _append(self, at: int, values: Numbers) -> None:
        column, stop = self._columns[at], self.rows + len(values)
        dtype = np.promote_types(column.dtype, values.dtype)
        if dtype != column.dtype or stop > len(column):
            self._columns[at] = np.empty(len(column) if stop <= len(column) else 2 * stop, dtype)
            self._columns[at][: self.rows] = column[: self.rows]
        self._columns[at][self.rows : stop] = values

    @property
    def words(self) -> list[str]:
        """Each distinct cell of text."""
        return [cell for column in self._words for cell in column]

    def spelt_as_missing(self, at: int, column: Column) -> list[str]:
        """The texts of a column, such as ``n/a``, that ``finish`` has made empty cells of."""
        cells = (cell.strip('" ') for cell in self._words[at])
        among_numbers = not isinstance(column, TextColumn) or not any(map(may_mean_missing, column.names))
        return [
            cell
            for cell in cells
            if cell.lower() in ("n/a", "#n/a") or (among_numbers and may_mean_missing(cell))
        ]

    def finish(self, naming: Sequence[bool]) -> tuple[list[Column], Int32s]:
        """The columns, and each row's line number. ``naming`` says which columns hold names, such as labels."""
        columns: list[Column] = []
        for column, kind, words, names in zip(self._columns, self._kinds, self._words, naming, strict=True):
            values = column[: self.rows]
            columns.append(
                values if kind in ("number", "clock") else words_or_numbers(values, list(words), names)
            )
        return columns, np.concatenate(self._lines)

    def _guess_dtype(self, lines: list[str]) -> np.dtype[np.void]:
        """Integers are parsed several times faster, so they are tried where a few rows hold nothing else."""
        rows = [self._dialect.cells(line) for line in lines[:: len(lines) // 4 + 1]]
        whole = [all(cell.lstrip("-").isdecimal() for cell in cells) for cells in zip(*rows, strict=False)]
        types: list[DTypeLike] = [self._dtype[at] for at in range(len(self._kinds))]
        types[: len(whole)] = [
            "i8" if ints and each == "f8" else each for each, ints in zip(types, whole, strict=False)
        ]
        return np.dtype([(str(at), each) for at, each in enumerate(types)])

    def _bulk(self, lines: list[str], dtype: np.dtype[np.void]) -> Numbers | None:
        try:
            with warnings.catch_warnings(action="error"):  # NumPy 1 only warns as it cuts 1.5 to 1.
                rows = np.loadtxt(
                    lines, dtype, comments=None, delimiter=self._dialect.delimiter, quotechar='"', ndmin=1
                )
        except (ValueError, Warning):
            return None
        return rows if len(rows) == len(lines) else None

    def _with_nan(self, lines: list[str]) -> list[str]:
        mark = self._dialect.delimiter
        if mark is None or not lines:
            return lines
        text = "\n".join(["", *lines, ""])
        for left, right in ((mark, mark), (mark, mark), (mark, "\n"), ("\n", mark)):
            text = text.replace(left + right, f"{left}nan{right}")
        return text.split("\n")[1:-1]

    def _block(self, lines: list[str], numbers: Int32s) -> Numbers:
        rows = self._bulk(lines, self._dtype)
        if rows is None:
            rows = np.array(list(map(self._row, lines, numbers.tolist())), self._dtype)
        return rows

    def _row(self, line: str, line_number: int) -> tuple[float | str, ...]:
        cells, width = self._dialect.cells(line), len(self._kinds)
        if len(cells) < self._shortest or any(cell not in ("", "nan") for cell in cells[width:]):
            self.misshapen.append((line_number, len(cells)))
            cells = []
        cells += [""] * (width - len(cells))
        return tuple(
            number(cell) if kind == "number" else cell for cell, kind in zip(cells, self._kinds, strict=False)
        )

    @staticmethod
    def _convert(cells: Numbers, kind: str, words: dict[str, int]) -> Numbers:
        if kind == "number":
            values = narrowed(cells)
            return values if values.dtype == np.int16 else values.astype(np.float64, copy=False)
        if kind == "clock":
            return np.array([clock_seconds(cell) for cell in cells.tolist()], np.float64)
        edges = run_edges(cells)
        codes = [words.setdefault(cell, len(words)) for cell in cells[edges[:-1]].tolist()]
        return np.repeat(np.array(codes, np.int32), np.diff(edges))


def words_or_numbers(codes: Int32s, cells: Sequence[str], naming: bool) -> Column:
    """A column of text, unless all that it holds are numbers. As names, ``1.10`` and ``1.1`` are two."""
    names = tuple(label_text(re.sub(r'^"([^"]*)"$', r"\1", legacy(cell).strip())) for cell in cells)
    filled = [name for name in names if name and not may_mean_missing(name)]
    if not all(map(is_number, filled)) or (naming and not filled):
        return TextColumn(codes, names)
    if not filled or (naming and any(re.fullmatch(r"[+-]?(\d*\.\d*0|\d{16,})", name) for name in filled)):
        return TextColumn(codes, tuple("" if may_mean_missing(name) else name for name in names))
    values: Floats = np.array([number(name) for name in names])
    return narrowed(values[codes])
