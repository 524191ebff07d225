"""Working out how a text file is laid out, from its first lines."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from myoedge.data.headings import role_of

CLOCK = re.compile(
    r"(?:(\d{4}[-/]\d\d[-/]\d\d)[T ])?(\d{1,2}):(\d\d):(\d\d)(?:[.,:](\d+))?(?:Z|[+-]\d\d:?\d\d)?"
)

_SAMPLE_ROWS = 16
_COMMENT = re.compile(r"\s*(%|//|#(?!N/A|[A-Z/0]+[!?]))")
"""A spreadsheet's error value, such as ``#DIV/0!``, starts no comment."""
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
_STAMP = re.compile(r"\s*\[?(\d{1,2}:\d\d:\d\d[.:,]\d+)\]?\s*->\s?")
_PAIR = re.compile(r"([^\W\d][\w .()\[\]-]{0,40}?)\s*[:=]\s*([^\s,;|]+)")
_BRACKETS = re.compile(r"\s*[\[(<]+([^\[\]()<>]*)[\])>]+,?\s*")


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None = ","
    """``None`` for runs of white space."""
    decimal_comma: bool = False
    stamped: bool = False
    """Lines start with the serial monitor's clock, which becomes a last column."""
    pair_names: tuple[str, ...] = ()
    bracketed: bool = False

    @property
    def is_serial_log(self) -> bool:
        return self.stamped or bool(self.pair_names)

    def plain(self, lines: list[str]) -> list[str]:
        """The same lines as plain delimited text with decimal points."""
        if self.is_serial_log or self.bracketed:
            lines = [self._unwrapped(line) for line in lines]
        if not self.decimal_comma:
            return lines
        text = "\n".join(lines)
        if self.delimiter == ",":
            return re.sub(r'"([+-]?\d*),(\d[\dEe+-]*)"', r"\1.\2", text).split("\n")
        if re.search(r",(?!\d)", text):
            return re.sub(r",(?=\d)", ".", text).split("\n")
        return text.replace(",", ".").split("\n")

    def _unwrapped(self, line: str) -> str:
        stamp = _STAMP.match(line) if self.stamped else None
        body = line[stamp.end() :] if stamp else line
        if self.bracketed and (inner := _BRACKETS.fullmatch(body)):
            body = inner[1]
        if self.pair_names and (pairs := _PAIR.findall(body[:4096])):
            known = tuple(name for name, _ in pairs) == self.pair_names
            body = ",".join(value for _, value in pairs) if known else "?"
        if not stamp or not body.strip():
            return body
        delimiter = self.delimiter or " "
        return f"{body.rstrip().removesuffix(delimiter)}{delimiter}{stamp[1].replace(',', '.')}"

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
    preamble: int
    """How many lines stand above the header."""


def is_number(cell: str) -> bool:
    return len(cell) < 400 and _NUMBER.fullmatch(cell) is not None


def is_filler(line: str) -> bool:
    """An empty row, or a comment."""
    return not line.strip(' \t,;|"\x1a\x00\ufeff') or _COMMENT.match(line) is not None


def sniff_dialect(lines: Sequence[str]) -> Dialect:
    """From the last of the lines, which are past any title."""
    late = (line for line in reversed(lines) if not is_filler(line) and re.search(r"\d", line))
    rows = list(itertools.islice(late, _SAMPLE_ROWS))[::-1]

    def most(expression: str | re.Pattern[str]) -> bool:
        return 2 * sum(re.search(expression, row[:4096]) is not None for row in rows) > len(rows)

    stamped = most(f"^{_STAMP.pattern}")
    rows = [_STAMP.sub("", row, count=1) for row in rows] if stamped else rows
    bracketed = most(f"^{_BRACKETS.pattern}$")
    rows = Dialect(bracketed=bracketed).plain(rows)
    dialect = Dialect(stamped=stamped, bracketed=bracketed)
    if most(r"^\W?[^\W\d][\w .()\[\]-]{0,40}[:=]\s*\S") and not most(CLOCK):
        names = Counter(tuple(name for name, _ in _PAIR.findall(row[:4096])) for row in rows)
        return replace(dialect, pair_names=names.most_common(1)[0][0])
    for delimiter in ";|\t":
        if most(rf"\S\s*{re.escape(delimiter)}\s*\S") and not most(rf",{re.escape(delimiter)}"):
            return replace(
                dialect, delimiter=delimiter, decimal_comma=any(re.search(r"\d,\d", r) for r in rows)
            )
    spaced = most(r"[^\s,] +[^\s,]") and not most(r"\d\.\d|,\s|,[^\d]|,[^\s,]*,|[^\d],|,\d+-|\d:\d")
    if most(",") and not spaced and not _one_column_of_fractions(rows, lines):
        return replace(dialect, decimal_comma=any(re.search(r'"[+-]?\d*,\d', row) for row in rows))
    if most(r";\s*$") and not most(r"\S +\S"):
        return replace(dialect, delimiter=";")
    return replace(dialect, delimiter=None, decimal_comma=any(re.search(r"\d,\d", row) for row in rows))


def _one_column_of_fractions(rows: Sequence[str], lines: Sequence[str]) -> bool:
    """``-0,05`` is one number. ``512,498`` is two, unless the header names a single channel."""
    if not all(re.fullmatch(r"\s*[+-]?\d+(,\d+([eE][+-]?\d+)?)?\s*", row) for row in rows[1:]):
        return False
    first = next((line for line in lines if not is_filler(line)), "")
    named = not re.search(r"[,;\t]", first) and len(first.split()) <= 2 and role_of(first) == "channel"
    return named or any(re.match(r"\s*-0,|.*,0\d", line) for line in lines if not is_filler(line))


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
    start = filled[first] + _counts_its_columns(dialect.cells(lines[filled[first]]))
    return _with_header(lines, dialect, Shape(start, kinds, (), start))


def _is_damaged_row(cells: Sequence[str], dialect: Dialect) -> bool:
    cells = [cell for cell in cells[: -1 if dialect.stamped else None] if cell]
    numbers = sum(map(is_number, cells))
    return numbers > 0 and 2 * numbers >= len(cells) and not any(map(role_of, cells))


def _counts_its_columns(cells: Sequence[str]) -> bool:
    """The header that pandas writes for columns with no names: 0, 1, 2 and so on."""
    numbers = [cell for cell in cells if is_number(cell)]
    named = not cells[0] or any(role_of(cell) == "label" for cell in cells)
    return len(numbers) >= (1 if named else 4) and numbers == [str(each) for each in range(len(numbers))]


def _with_header(lines: Sequence[str], dialect: Dialect, shape: Shape) -> Shape:
    """Of the few lines above the data, the one that names most columns. A row of units may follow it."""
    width = len(shape.kinds)
    if dialect.pair_names:
        return replace(shape, headings=(*dialect.pair_names, "clock")[:width])
    found = []
    for index in [index for index in range(shape.start) if lines[index].strip(" \t,;")][-3:]:
        line = lines[index].lstrip("#%/ \ufeff")
        cells = dialect.cells(line if dialect.delimiter else re.sub(r"\s+(?=[(\[])", "", line))
        if len(cells) != width and dialect.delimiter is None:
            cells = [line.strip()] if width == 1 else re.split(r"\s*[,;\t]\s*|\s{2,}", line.strip())
        cells += [""] * (width - len(cells)) if set(shape.kinds[len(cells) :]) == {"blank"} else []
        if dialect.stamped and cells:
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
    return replace(shape, headings=tuple(cells), preamble=index)
