"""Delimited text and serial-monitor logs, in any ordinary encoding."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from myoedge.core.errors import InputError
from myoedge.core.files import from_text_cell
from myoedge.data.damage import tolerable, too_damaged
from myoedge.data.headings import columns_named, role_of
from myoedge.data.limits import MAX_CHANNELS, MAX_COLUMNS, MAX_LINE_CHARACTERS, MAX_VALUES
from myoedge.data.options import DataOptions
from myoedge.data.readers.cells import NOT_UTF8, ColumnBuilder, legacy, number
from myoedge.data.readers.dialect import Dialect, Shape, is_filler, sniff_dialect, sniff_shape
from myoedge.data.readers.marks import check_commas, check_thousands
from myoedge.data.sources import DataFile
from myoedge.data.take import Column, Metadata, NoSignalError, Sheet, TextColumn

LEGACY_NOTE = "Text that is not UTF-8 is read as Windows-1252. --encoding overrules."

_PIECE_CHARACTERS = 1 << 22
_SNIFFED_LINES = 600
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


def _encoding(source: DataFile, named: str | None) -> str:
    with source.open() as stream:
        head = stream.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for parity, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[parity::2].count(0) > len(head) // 3 and not head[1 - parity :: 2].count(0):
            return encoding
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > max(4, len(head) // 16):
        raise NoSignalError(
            f"{source.name} holds binary data in no format that is recognised.",
            "Export it as CSV or EDF from the program that made it. Raw samples can go through myoedge.from_arrays.",
        )
    return "utf-8-sig" if head.startswith(codecs.BOM_UTF8) else named or "utf-8-sig"


def text_pieces(source: DataFile, named_encoding: str | None = None) -> Iterator[list[str]]:
    """The lines of a file, a few megabytes at a time. The last is empty if the file ends with a line end."""
    encoding = _encoding(source, named_encoding)
    errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
    with io.TextIOWrapper(source.open(), encoding, errors) as stream:
        text = stream.read(_PIECE_CHARACTERS)
        while text:
            ahead = stream.read(_PIECE_CHARACTERS)
            lines = text.replace("\u2212", "-").split("\n")
            if max(map(len, lines)) > MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{source.name} has a line of more than {MAX_LINE_CHARACTERS:,} characters.",
                    "Save it with one row for each sample.",
                )
            text = lines.pop() + ahead if ahead else ""
            yield lines


def parse_lines(
    pieces: Iterator[list[str]], source: DataFile, options: DataOptions
) -> tuple[Sheet, list[str]]:
    """The rows as a sheet, and the lines above them."""
    lines, decimal = next(pieces, []), options.decimal
    if not any(line.strip() for line in lines):
        raise InputError(f"{source.name} is empty.", "Remove it, or record it again.")
    head = _head(lines)
    dialect = sniff_dialect(head, decimal)
    shape = sniff_shape(dialect.plain(head), dialect)
    if shape is None:
        raise NoSignalError(f"{source.name} holds no rows of numbers.", "Check that it is a recording.")
    about, width = Metadata(source.name), len(shape.kinds)
    if width > MAX_CHANNELS and len(lines) <= min(65, width // 16) and source.size < _PIECE_CHARACTERS:
        return _transposed(about, dialect, lines[shape.start :]), []
    if width > MAX_COLUMNS:
        raise InputError(
            f"{source.name} has {width:,} columns, and the limit is {MAX_COLUMNS:,}.",
            "Save it with one row for each sample.",
        )
    _check_header(source.name, dialect, shape, head)
    if decimal is None:
        _check_marks(source.name, dialect, shape, head)
    headings = tuple(from_text_cell(legacy(heading)) for heading in shape.headings)
    textual = _naming_columns(headings, shape.kinds, options)
    kinds = [
        "words" if text and kind == "number" else kind
        for text, kind in zip(textual, shape.kinds, strict=True)
    ]
    likely_rows = len(lines) * (1 + source.size // _PIECE_CHARACTERS)
    builder = ColumnBuilder(dialect, kinds, min(likely_rows, MAX_VALUES // width))
    line, piece, ended = shape.start + 1, lines[shape.start :], True
    while piece:
        ended = not piece[-1].strip()
        builder.add(dialect.plain(piece[:-1] if ended else piece), line)
        _check_so_far(source.name, builder, width)
        line, piece = line + len(piece), next(pieces, [])
    if not builder.rows:
        raise NoSignalError(f"{source.name} holds no rows of numbers.", "Check that it is a recording.")
    if any(map(NOT_UTF8.search, [*shape.headings, *builder.words])):
        about = about.noting(LEGACY_NOTE)
    columns, line_numbers = builder.finish(textual)
    if missing := [
        cell for at in range(width) if textual[at] for cell in builder.spelt_as_missing(at, columns[at])
    ]:
        about = about.noting(
            f"Cells that say {missing[0]!r} count as empty, not as a name. To keep them, rename them."
        )
    while _is_blank(columns[-1]) and len(columns) > 1 and not (headings and headings[len(columns) - 1]):
        columns.pop()
    roles = {at: "clock" for at, kind in enumerate(kinds) if kind == "clock"}
    sheet = Sheet(about, tuple(columns), headings[: len(columns)], line_numbers, roles)
    values = len(columns) - dialect.wrapping.stamped
    sheet = _without_cut_ends(sheet, first=not shape.start, last=None if ended else values - 1)
    return sheet, [legacy(line) for line in lines[: shape.start]]


def _naming_columns(headings: Sequence[str], kinds: Sequence[str], options: DataOptions) -> list[bool]:
    """Which columns are read as text, because their numbers are names."""
    naming = [role_of(heading) in ("label", "tag", "repetition") for heading in headings or [""] * len(kinds)]
    width = max(at for at, kind in enumerate(kinds) if kind != "blank") + 1
    for flag, names in ((options.label_column or "", True), *((each, False) for each in options.columns)):
        for at in columns_named(flag, headings, width) if flag else ():
            naming[at] = names
    return naming


def _head(lines: list[str]) -> list[str]:
    """Enough lines to get well past a title or boot text, and few where they are long."""
    head = lines[:_SNIFFED_LINES]
    if not any(map(str.strip, head)):
        return lines
    return head[: max(8, len(head) * (1 << 19) // sum(map(len, head)))]


def _is_blank(column: Column) -> bool:
    return isinstance(column, TextColumn) and not any(column.names)


def _transposed(about: Metadata, dialect: Dialect, lines: list[str]) -> Sheet:
    rows = [dialect.cells(line.rstrip(",;\t ")) for line in dialect.plain(lines) if not is_filler(line)]
    if len(set(map(len, rows))) > 1:
        raise InputError(
            f"{about.name} has rows of different lengths.", "Save it with one row for each sample."
        )
    matrix = np.array([[number(cell) for cell in row] for row in rows])
    return Sheet(
        about.noting("Each row is taken for a channel, as the rows are few and long."), tuple(matrix)
    )


def _check_so_far(name: str, builder: ColumnBuilder, width: int) -> None:
    if not tolerable(len(builder.misshapen), builder.rows):
        line, length = builder.misshapen[0]
        cause = f"line {line} has {length} values where the others have {width}"
        raise too_damaged(name, len(builder.misshapen), builder.rows, cause)
    if builder.rows * width > MAX_VALUES:
        raise InputError(f"{name} holds more than {MAX_VALUES:,} values.", "Split it, or keep fewer columns.")


def _check_header(name: str, dialect: Dialect, shape: Shape, head: Sequence[str]) -> None:
    """A header that does not fit its rows leaves every column's role in doubt."""
    above = [line for line in dialect.plain(list(head[: shape.start])) if not is_filler(line)]
    cells = [cell for cell in dialect.cells(above[-1]) if cell] if above and not shape.headings else []
    if (
        dialect.delimiter
        and not dialect.most_cells
        and len(cells) > 1
        and 2 * sum(role_of(cell) is not None for cell in cells) > len(cells)
    ):
        raise InputError(
            f"the header of {name} names {len(cells)} columns, but its rows have {len(shape.kinds)}.",
            "Mend the header. If commas mark both decimals and columns, save it with decimal points.",
        )


def _check_marks(name: str, dialect: Dialect, shape: Shape, head: list[str]) -> None:
    rows = [row for row in head[shape.start :] if not is_filler(row)]
    if dialect.delimiter == "," and (not shape.headings or dialect.wrapping.pair_names) and rows:
        cells = [dialect.cells(row) for row in dialect.plain(rows)]
        check_commas(name, [row[: -1 if dialect.wrapping.stamped else None] for row in cells])
    grouped = r"\d[.,]\d{3}\b" if dialect.marks.decimal_comma else r"\d\.\d{3}\b"
    if any(re.search(grouped, row) for row in rows):
        check_thousands(
            name, [dialect.cells(row) for row in dialect.wrapping.off(rows, dialect.delimiter or " ")]
        )


def _without_cut_ends(sheet: Sheet, first: bool, last: int | None) -> Sheet:
    """Drop a first or last line that has all its cells, but only part of one: ``12`` for ``512``."""
    if sheet.rows < 32 or sheet.lines is None:
        return sheet
    start = int(first and _is_cut(sheet.columns[0][:1024]))
    stop = sheet.rows - (last is not None and _is_cut(sheet.columns[last][:-1025:-1]))
    if stop - start == sheet.rows:
        return sheet
    lines = [int(sheet.lines[row]) for row, is_cut in ((0, start), (-1, stop < sheet.rows)) if is_cut]
    return replace(
        sheet,
        about=sheet.about.faulting(*(f"line {line} is cut short, and was dropped" for line in lines)),
        columns=tuple(column[start:stop] for column in sheet.columns),
        lines=sheet.lines[start:stop],
    )


def _is_cut(column: Column) -> bool:
    """Whether the first cell is only a piece of what the others lead one to expect."""
    if isinstance(column, TextColumn):
        cell, neighbour = (column.names[code] for code in column.codes[:2])
        return (
            bool(cell)
            and len(cell) < len(neighbour)
            and cell in (neighbour[: len(cell)], neighbour[-len(cell) :])
        )
    value, others = float(column[0]), column[1:][np.isfinite(column[1:])].astype(np.float64)
    if not len(others) or not value.is_integer() or not value:
        return False
    if (others[:8] == others[0]).all() and value != others[0] and f"{others[0]:g}".startswith(f"{value:g}"):
        return True
    return bool(abs(value) * 5 < abs(others[0]) and abs(value - others.mean()) > 2 * np.ptp(others))
