"""What a sketch or a terminal puts around the values of each line: a clock, brackets and names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

_LONGEST_ROW = 4096
_STAMP = re.compile(
    r"\s*(\[)?(?:\d{2,4}[-/.]\d\d[-/.]\d{2,4}[T ])?(?P<clock>\d{1,2}:\d\d:\d\d(?:[.:,]\d+)?)"
    r"(?(1)\]:?\s*(?:-?>)?|(?:\s*-?>|(?<=\.\d{3}) +(?=-?[\d.]+,-?\d|[^\W\d]\w*[:=])))\s?"
)
"""The Arduino IDE's ``12:00:01.123 -> ``, PlatformIO's with ``>``, and other terminals' in brackets."""
_FRAMES = tuple(
    re.compile(rf"\s*{frame}\s*")
    for frame in (
        r"[\[(<{]+([^\[\]()<>{}]*)[\])>}]+,?",
        r"b'([^']*?)(?:\\r)?(?:\\n)?'",  # Python's print of what pyserial read.
        r'"([^",;\t]*[,;\t][^"]*)"',  # A spreadsheet held the whole row in one cell.
        r"[$!@]?([^;*]*,[^;*]*)[;*]",
    )
)
_NAME = r'([^\W\d][\w .()\[\]-]{0,40}?)"?\s*[:=]\s*'
_NUMBER = re.compile(r"[+-]?\.?\d[\d.]*(?:[eE][+-]?\d+)?")
_NUMBERS = rf"(?:{_NUMBER.pattern}(?: ?[mu\u00b5]?V(?!\s*[:=]))?(?![^\s,;|\]])[\s,;|]*+)++"
_PAIR = re.compile(rf'{_NAME}(?:\[?({_NUMBERS})|("[^"]*"|[^\s,;|]+))')


@dataclass(frozen=True)
class Wrapping:
    stamped: bool = False
    """Lines start with a terminal's clock, which becomes a last column."""
    frame: re.Pattern[str] | None = None
    pair_names: tuple[str, ...] = ()

    def off(self, lines: list[str], delimiter: str) -> list[str]:
        """The lines as plain rows. One with other names than the rest becomes a damaged row."""
        return lines if self == Wrapping() else [self._row(line, delimiter) for line in lines]

    def _row(self, line: str, delimiter: str) -> str:
        stamp = _STAMP.match(line) if self.stamped else None
        body = line[stamp.end() :] if stamp else line
        if self.frame and (inner := self.frame.fullmatch(body)):
            body = inner[1]
        if self.pair_names and (pairs := _pairs(body)):
            known = tuple(name for name, _ in pairs) == self.pair_names
            body = ",".join(value for _, value in pairs) if known else "?"
        if not stamp or not body.strip():
            return body
        return f"{body.rstrip().removesuffix(delimiter)}{delimiter}{stamp['clock'].replace(',', '.')}"


def _pairs(row: str) -> list[tuple[str, str]]:
    """``EMG: 3,4`` is the pairs ``EMG 1`` and ``EMG 2``."""
    pairs = []
    for name, numbers, word in _PAIR.findall(row[:_LONGEST_ROW]):
        values = _NUMBER.findall(numbers) or [word]
        pairs += [(f"{name} {at}" if values[1:] else name, value) for at, value in enumerate(values, 1)]
    return pairs


def most(rows: Sequence[str], expression: str) -> bool:
    """Whether more than half of the rows hold the expression."""
    return 2 * sum(re.search(expression, row[:_LONGEST_ROW]) is not None for row in rows) > len(rows)


def sniff_wrapping(rows: list[str]) -> tuple[Wrapping, list[str]]:
    """The wrapping of most rows, and what is inside their clocks and frames."""
    stamped = most(rows, f"^{_STAMP.pattern}")
    rows = [row[stamp.end() :] if stamped and (stamp := _STAMP.match(row)) else row for row in rows]
    frame = next((each for each in _FRAMES if most(rows, f"^{each.pattern}$")), None)
    rows = Wrapping(frame=frame).off(rows, "")
    wrapping = Wrapping(stamped, frame)
    named = most(rows, rf"^\W?{_NAME}\S") and most(rows, r"[:=]\s*\[?[+-]?\.?\d")
    if named and not most(rows, r"\d:\d\d:\d\d"):
        names = Counter(tuple(name for name, _ in _pairs(row)) for row in rows)
        wrapping = replace(wrapping, pair_names=names.most_common(1)[0][0])
    return wrapping, rows
