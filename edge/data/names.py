"""The spelling and order of class names."""

import re
import unicodedata

_TERMINAL_CODES = re.compile(r"\x1b\[[\d;]*m|\x00")
_WHOLE = re.compile(r"[+-]?\d{1,15}(\.0*)?|[+-]?\d\.\d+[eE][+-]\d\d")


def natural_key(name: str) -> tuple[list[tuple[int, float, str]], str]:
    """Sorts ``2`` before ``10``, and ignores case."""
    pieces = re.split(r"(^-\d{1,300}|\d{1,300})", name.casefold())
    key = [(0, float(piece), "") if odd % 2 else (1, 0.0, piece) for odd, piece in enumerate(pieces) if piece]
    return key, name


def label_text(value: object) -> str:
    """A label as text, with ``3.0`` and ``03`` written ``3``. Empty for a missing one."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    text = unicodedata.normalize("NFC", _TERMINAL_CODES.sub("", text)).strip()
    if _WHOLE.fullmatch(text) and float(text).is_integer():
        return str(int(float(text)))
    return "" if value is None or text.lower() in ("nan", "n/a") else text
