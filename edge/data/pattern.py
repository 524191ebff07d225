"""Tags from the tail of a path."""

import functools
import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from myoedge.data.names import label_text
from myoedge.data.where import tag_name
from myoedge.errors import InputError

_PIECE = re.compile(r"(\{\w*\}|\*\*/|\*)")
_MAX_FIELDS = 12


@functools.cache
def _expressions(pattern: str) -> tuple[re.Pattern[str], ...]:
    """From the strictest reading to the most lenient."""
    pieces = _PIECE.split(pattern.replace("\\", "/").removeprefix("./").lstrip("/"))
    fields = [piece[1:-1] for piece in pieces[1::2] if piece[0] == "{"]
    loose = any("{" in piece or "}" in piece for piece in pieces[::2])
    if loose or len(pieces) > 2 * _MAX_FIELDS + 1 or not all(name.isidentifier() for name in fields if name):
        raise InputError(
            f"--pattern {pattern!r} cannot be read.\nPut the name of each tag, {_MAX_FIELDS} at most, in braces,"
            " as in '{subject}/R_{repetition}_C_{label}.csv'."
        )
    return tuple(
        re.compile(f"{start}{_body(pieces, repetition)}{end}$", re.IGNORECASE)
        for start in ("(?:^|/)", "")
        for end in (r"\.\w+" if "." not in pieces[-1] else "",)
        for repetition in (r"\d+", "[^/]+?")
    )


def _body(pieces: Sequence[str], repetition: str) -> str:
    body, seen = "", set()
    for index, piece in enumerate(pieces):
        name = tag_name(piece[1:-1])
        if index % 2 == 0:
            body += re.escape(piece)
        elif piece[0] == "*" or not name:
            body += "(?:[^/]+/)*" if piece == "**/" else "[^/]*?"
        elif name in seen:
            body += f"(?P={name})"
        else:
            body += f"(?P<{name}>{repetition if name == 'repetition' else '[^/]+?'})"
            seen.add(name)
    return body


def match_pattern(pattern: str, path: PurePosixPath) -> dict[str, str] | None:
    """The tags that a pattern finds in a path, or ``None`` if it does not fit."""
    depth = len(path.parts) if "**" in pattern else pattern.replace("\\", "/").count("/") + 1
    tail = "/".join(path.parts[-depth:]).lstrip("/")
    # A path that lacks a literal piece is turned away first, as the expression could take long to fail.
    if not all(
        piece.strip("./").lower() in tail.lower() for piece in _PIECE.split(pattern.replace("\\", "/"))[::2]
    ):
        _expressions(pattern)
        return None
    for expression in _expressions(pattern):
        if found := expression.search(tail):
            return {name: label_text(value) for name, value in found.groupdict().items()}
    return None
