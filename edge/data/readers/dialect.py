"""Working out how a text file is laid out, from its first lines."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from myoedge.data.headings import role_of
from myoedge.data.readers.marks import Marks, are_split_fractions, sniff_marks
from myoedge.data.readers.wrapping import Wrapping, most, sniff_wrapping

CLOCK = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T _])?(?:(?P<hours>\d{1,2}):|(?=\d+:\d\d[.,]))(?P<minutes>\d\d?):"
    r"(?P<seconds>\d\d)(?:[.,:](?P<fraction>\d+))?(?: ?(?P<half>[AP])M|Z|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
"""A time of day, after a date in any order or alone, or minutes and seconds."""

_SAMPLE_ROWS = 16
_COMMENT = re.compile(r"\s*(%|//|#(?!N/A|[A-Z/0]+[!?]))")
"""A spreadsheet's error value, such as ``#DIV/0!``, starts no comment."""
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
_QUOTED_NUMBER = re.compile(r'"([+-]?[\d.,][^"\n]*?(?<=\d))"')
_SNIFFED_COLUMNS = 64


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None = ","
    """``None`` for runs of white space."""
    marks: Marks = field(default_factory=Marks)
    wrapping: Wrapping = field(default_factory=Wrapping)
    most_cells: int | None = None
    """What stands to the right of so many cells is another table."""

    def plain(self, lines: list[str]) -> list[str]:
        """The same lines as plain delimited text with decimal points."""
        delimiter = self.delimiter or " "
        lines = self.wrapping.off(lines, delimiter)
        if self.most_cells:
            lines = [delimiter.join(self.cells(line)[: self.most_cells]) for line in lines]
        if self.marks == Marks() or not lines:
            return lines
        text = "\n".join(lines)
        if delimiter == ",":
            return _QUOTED_NUMBER.sub(lambda found: self.marks.plain(found[0]), text).split("\n")
        return self.marks.plain(text).split("\n")

    def cells(self, line: str) -> list[str]:
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.delimiter)]
        spaced = line if self.delimiter else line.replace("\t", " ").strip()
        try:
            [cells] = csv.reader([spaced], delimiter=self.delimiter or " ", skipinitialspace=True)
        except (csv.Error, ValueError):
            return [line]
        return [cell.strip() for cell in cells]


@dataclass(frozen=True)
class Shape:
    """Where the rows of data start, and what their cells are."""

    start: int
    kinds: tuple[str, ...]
    """For each column: number, clock, words or blank."""
    headings: tuple[str, ...]


def is_number(cell: str) -> bool:
    return len(cell) < 400 and _NUMBER.fullmatch(cell) is not None


def is_filler(line: str) -> bool:
    """An empty row, or a comment."""
    return not line.strip(' \t,;|"\x1a\x00\ufeff') or _COMMENT.match(line) is not None


def sniff_dialect(lines: Sequence[str], decimal: str | None = None) -> Dialect:
    """From the last of the lines, which are past any title. ``decimal`` is the user's word on commas."""
    late = (line for line in reversed(lines) if not is_filler(line) and re.search(r"\d", line))
    wrapping, rows = sniff_wrapping(list(itertools.islice(late, _SAMPLE_ROWS))[::-1])
    if wrapping.pair_names:
        return Dialect(wrapping=wrapping)
    delimiter = _delimiter(rows)
    if delimiter == "," and decimal != "point" and _is_one_column(rows, lines, wrapping, decimal):
        delimiter = None
    dialect = Dialect(delimiter, wrapping=wrapping)
    cells = [cell for row in rows for cell in dialect.cells(row)[:_SNIFFED_COLUMNS]]
    # Delsys's Trigno Discover lists its markers beside the first rows of signal.
    header = (line for line in lines[:16] if "(mv)" in line.lower() and "trigno discover" in lines[0].lower())
    most_cells = next((sum(map(bool, dialect.cells(line))) for line in header), None)
    return replace(dialect, marks=sniff_marks(cells, decimal), most_cells=most_cells)


def _delimiter(rows: Sequence[str]) -> str | None:
    for delimiter in ";|\t":
        mark = re.escape(delimiter)
        beside_number = most(rows, rf'(^|{mark})[\s"]*[+-]?[.,]?\d[^a-df-z{mark}]*($|{mark})')
        if most(rows, rf"\S\s*{mark}\s*\S") and beside_number and not most(rows, f",{mark}"):
            return delimiter
    spaced = most(rows, r"[^\s,] +[^\s,]") and not most(
        rows, r"\d\.\d|,\s|,[^\d]|,[^\s,]*,|[^\d],|,\d+-|\d:\d"
    )
    if most(rows, ",") and not spaced:
        return ","
    return ";" if most(rows, r";\s*$") and not most(rows, r"\S +\S") else None


def _is_one_column(
    rows: Sequence[str], lines: Sequence[str], wrapping: Wrapping, decimal: str | None
) -> bool:
    """``-0,05`` is one number. ``512,498`` is two, unless the header names a single channel."""
    if not all(re.fullmatch(r"\s*[+-]?\d+(,\d+([eE][+-]?\d+)?)?\s*", row) for row in rows[1:]):
        return False
    filled = [line.strip() for line in lines if not is_filler(line)]
    first = filled[0] if filled else ""
    named = not re.search(r"[,;\t]", first) and len(first.split()) <= 2 and role_of(first) == "channel"
    halves = [line.split(",")[:2] for line in wrapping.off(filled, ",")]
    return named or decimal == "comma" or are_split_fractions(halves)


def _kind(cell: str) -> str:
    return (
        "blank"
        if not cell
        else "number"
        if is_number(cell)
        else "clock"
        if CLOCK.fullmatch(cell)
        else "words"
    )


def sniff_shape(lines: Sequence[str], dialect: Dialect) -> Shape | None:
    """The shape of plain lines, or ``None`` if they hold no rows of numbers."""
    filled = [index for index, line in enumerate(lines) if not is_filler(line)]
    late = [[_kind(cell) for cell in dialect.cells(lines[index])] for index in filled[-_SAMPLE_ROWS:]]
    numeric = [row for row in late if "number" in row]
    if not numeric or 2 * len(numeric) < len(late) - 4:
        return None
    width = Counter(map(len, reversed(numeric))).most_common(1)[0][0]
    columns = zip(*(row for row in reversed(numeric) if len(row) == width), strict=True)
    counts = [Counter(kind for kind in column if kind != "blank") or Counter(["blank"]) for column in columns]
    kinds = tuple(count.most_common(1)[0][0] for count in counts)
    if kinds.count("words") > 3 + 2 * kinds.count("number"):
        return None

    def fits(place: int) -> bool:
        row = [_kind(cell) for cell in dialect.cells(lines[filled[place]])]
        wanted = (
            got in ("number", "blank") for got, kind in zip(row, kinds, strict=False) if kind == "number"
        )
        return len(row) == width and "number" in row and all(wanted)

    places = range(len(filled))
    first = next((place for place in places if all(map(fits, places[place : place + 3]))), None)
    first = next(filter(fits, places), None) if first is None else first
    if first is None:
        return None
    while first and (fits(first - 1) or _is_damaged_row(dialect.cells(lines[filled[first - 1]]), dialect)):
        first -= 1
    top, *below = (dialect.cells(lines[index]) for index in filled[first : first + _SAMPLE_ROWS])
    start = filled[first] + _counts_its_columns(top, below)
    return _with_header(lines, dialect, Shape(start, kinds, ()))


def _is_damaged_row(cells: Sequence[str], dialect: Dialect) -> bool:
    cells = [cell for cell in cells[: -1 if dialect.wrapping.stamped else None] if cell]
    numbers = sum(map(is_number, cells))
    return numbers > 0 and 2 * numbers >= len(cells) and not any(map(role_of, cells))


def _counts_its_columns(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """A header of numbers: 0, 1, 2 and so on, as pandas writes for columns with no names, or from 1."""
    numbers = [cell for cell in cells if is_number(cell)]
    named = not cells[0] or any(role_of(cell) == "label" for cell in cells)
    unlike = len(below) > 4 and not any(re.fullmatch(r"-?\d\d?", row[0]) for row in below)
    counted = any(
        numbers == [str(first + at) for at in range(len(numbers))] for first in (0, 1)[: 1 + unlike]
    )
    return counted and len(numbers) >= (1 if named else 2 if unlike else 4)


def _with_header(lines: Sequence[str], dialect: Dialect, shape: Shape) -> Shape:
    """Of the few lines above the data, the one that names most columns. A row of units may follow it."""
    width = len(shape.kinds)
    if dialect.wrapping.pair_names:
        return replace(shape, headings=(*dialect.wrapping.pair_names, "clock")[:width])
    found = []
    for index in [index for index in range(shape.start) if lines[index].strip(" \t,;")][-3:]:
        line = lines[index].lstrip("#%/ \ufeff")
        cells = dialect.cells(line if dialect.delimiter else re.sub(r"\s+(?=[(\[])", "", line))
        if len(cells) != width and dialect.delimiter is None:
            cells = [line.strip()] if width == 1 else re.split(r"\s*[,;\t]\s*|\s{2,}", line.strip())
        cells += [""] * (width - len(cells)) if set(shape.kinds[len(cells) :]) == {"blank"} else []
        if dialect.wrapping.stamped and cells:
            cells[-1] = "clock"
        if len(cells) >= width and not any(cells[width:]) and 2 * sum(map(bool, cells)) >= width:
            found.append((sum(role_of(cell) is not None for cell in cells), index, cells[:width]))
    if not found:
        return shape
    _, index, cells = max(found)
    units = next((each for _, later, each in found if later > index), None)
    if units and all(len(unit) <= 6 for unit in units):
        cells = [
            f"{cell} ({unit.strip('[]()')})" if unit else cell
            for cell, unit in zip(cells, units, strict=True)
        ]
    return replace(shape, headings=tuple(cells))
