"""The conditions of ``--where``."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from myoedge.core.errors import InputError, wrong_type
from myoedge.data.names import natural_key

_ALIASES = {"rep": "repetition", "class": "label", "gesture": "label"}
_CONDITION = re.compile(r"\s*(\w+)\s*(!=|==?)\s*(\S.*)")
_RANGE = re.compile(r"(\d{1,9})(?:-|\.\.)(\d{1,9})")
_NUMBERED = re.compile(r"[^\d-]*(\d{1,9})")


def tag_name(word: str) -> str:
    """The one spelling of a tag's name."""
    return _ALIASES.get(word.lower(), word.lower())


@dataclass(frozen=True)
class Condition:
    key: str
    values: tuple[str, ...]
    negated: bool

    def __str__(self) -> str:
        return f"{self.key}{'!=' if self.negated else '='}{','.join(self.values)}"

    def accepts(self, value: str | None) -> bool:
        found = value is not None and any(matches(wanted, value) for wanted in self.values)
        return found != self.negated


def matches(wanted: str, value: str) -> bool:
    """Case is ignored. A number or a range also matches ``03`` and ``trial_3``."""
    if wanted.casefold() == value.casefold():
        return True
    span, number = (
        _RANGE.fullmatch(wanted) or _RANGE.fullmatch(f"{wanted}-{wanted}"),
        _NUMBERED.fullmatch(value),
    )
    return bool(span and number and int(span[1]) <= int(number[1]) <= int(span[2]))


def parse_where(where: str | Iterable[str]) -> tuple[Condition, ...]:
    """Each text is ``key=a,b`` or ``key!=a,b``."""
    conditions = []
    for text in where if isinstance(where, Iterable) and not isinstance(where, str) else [where]:
        if not isinstance(text, str):
            raise wrong_type("condition", text, "text such as 'repetition=1,3,4', or a list of such texts")
        found = _CONDITION.fullmatch(text)
        values = tuple(value.strip() for value in found[3].split(",") if value.strip()) if found else ()
        if not found or not values or "=" in found[3]:
            raise InputError(
                f"--where {text!r} is not a condition.",
                "Write it as repetition=1,3,4 or label!=rest, with one --where for each condition.",
            )
        conditions.append(Condition(tag_name(found[1]), values, found[2] == "!="))
    return tuple(conditions)


def nothing_selected(condition: Condition, present: Iterable[str]) -> InputError:
    """The error for a condition that no recording meets."""
    choices = ", ".join(sorted(set(present), key=natural_key)[:40]) or "nothing: the data have none"
    return InputError(f"--where {condition} leaves no data.", f"Choose the {condition.key} from {choices}.")
