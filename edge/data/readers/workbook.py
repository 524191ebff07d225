"""Excel workbooks, through openpyxl. Each sheet is read as the same table would be in text."""

import csv
import datetime
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from myoedge.core.errors import InputError
from myoedge.core.lazy import require
from myoedge.data.limits import MAX_COLUMNS
from myoedge.data.options import DataOptions
from myoedge.data.readers.delimited import parse_lines
from myoedge.data.readers.exports import with_preamble
from myoedge.data.sources import DataFile, too_large
from myoedge.data.take import NoSignalError, Sheet

_MAX_XML_BYTES = 1 << 30
_PIECE_ROWS = 20_000


def read_workbook(source: DataFile, options: DataOptions) -> list[Sheet]:
    openpyxl = require("openpyxl", "formats", "Reading an xlsx file")
    content = io.BytesIO(source.read())
    if (size := sum(info.file_size for info in zipfile.ZipFile(content).infolist())) > _MAX_XML_BYTES:
        raise too_large(source.name, size, _MAX_XML_BYTES)
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(content, read_only=True, data_only=True)
        wanted = (options.variable or "").casefold()
        pages = [page for page in book.worksheets if page.title.casefold() == wanted or not wanted]
        if not pages:
            raise InputError(
                f"{source.name} has no sheet {options.variable!r}.",
                f"Give --variable one of: {', '.join(book.sheetnames)}.",
            )
        sheets = {}
        for page in pages:
            try:
                sheets[page.title] = with_preamble(*parse_lines(_pieces(page), source, options), source)
            except NoSignalError:
                continue
    if not sheets:
        raise NoSignalError(f"{source.name} holds no rows of numbers.", "Check that it is a recording.")
    if len(sheets) == 1:
        return list(sheets.values())
    return [
        replace(sheet, about=replace(sheet.about, name=f"{source.name}#{title}", tags={"sheet": title}))
        for title, sheet in sheets.items()
    ]


def _cell(value: object) -> object:
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    return " ".join(value.split()) if isinstance(value, str) else value


def _pieces(page: Any) -> Iterator[list[str]]:
    rows = page.iter_rows(values_only=True, max_col=min(page.max_column or 0, MAX_COLUMNS + 1) or None)
    piece, started = list(itertools.islice(rows, _PIECE_ROWS)), False
    while piece:
        text = io.StringIO()
        csv.writer(text, delimiter=";", lineterminator="\n").writerows(map(_cell, row) for row in piece)
        if not started and not text.getvalue().strip(';"\n'):
            break
        piece, started = list(itertools.islice(rows, _PIECE_ROWS)), True
        yield text.getvalue().split("\n")[: -1 if piece else None]
    if not started:
        raise NoSignalError(f"the sheet {page.title} is empty.")
