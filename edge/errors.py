"""The errors that users are meant to read."""

import difflib
from collections.abc import Iterable


class MyoedgeError(Exception):
    """A failure whose message names the cause and the cure. The command line prints it and exits."""

    exit_code = 2


class InputError(MyoedgeError, ValueError):
    """A file, flag or recipe cannot be used."""


class MissingToolError(MyoedgeError):
    """An optional package or a system tool is not installed."""


class CheckError(MyoedgeError):
    """The input was fine, but a device or a check failed."""

    exit_code = 1


def unknown(what: str, given: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not in a table, with the nearest match and the choices."""
    choices = list(known)
    near = difflib.get_close_matches(given.lower(), choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"unknown {what} {given!r}.{hint}\nChoose from: {', '.join(choices)}.")


def counted(count: int, noun: str) -> str:
    """``1 channel`` or ``8 channels``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
