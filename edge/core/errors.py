"""The errors that users are meant to read."""

import contextlib
import copy
import difflib
import errno
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

from myoedge.core.settings import first_keyword, for_reader


class MyoedgeError(Exception):
    """A failure with a ``cause``, a ``cure`` and the ``setting`` at fault. The command line prints it and exits.

    A message names a setting by its flag. The command line shows that, and Python shows the keyword.
    """

    exit_code = 2

    def __init__(self, cause: str = "", cure: str = "", *, setting: str | None = None) -> None:
        """``setting`` is needed only where the first flag that the message names is not the one at fault."""
        if not cure:
            cause, _, cure = str(cause).partition("\n")
        super().__init__(cause, cure)
        self._setting = setting

    @property
    def cause(self) -> str:
        """What is wrong."""
        return for_reader(self.args[0])

    @property
    def cure(self) -> str:
        """What to do about it. Empty where the cause says that."""
        return for_reader(self.args[1])

    @property
    def setting(self) -> str | None:
        """The recipe key or the keyword to change, such as ``window.length_ms``."""
        if self._setting:
            return first_keyword(self._setting) or self._setting
        return first_keyword("\n".join(self.args))

    @property
    def one_line(self) -> str:
        """The cause and the cure, for a log."""
        return " ".join(str(self).splitlines())

    def within(self, place: object) -> Self:
        """The same error, with the file or the table in which it arose before its cause."""
        placed = copy.copy(self)
        placed.args = f"{place}: {self.args[0]}", self.args[1]
        return placed

    def __str__(self) -> str:
        return f"{self.cause}\n{self.cure}" if self.cure else self.cause

    def __reduce__(self) -> tuple[Any, ...]:
        """It is copied and sent between processes whole, whatever a subclass's constructor takes."""
        return type(self).__new__, (type(self), *self.args), vars(self)


class InputError(MyoedgeError, ValueError):
    """A file, flag or recipe cannot be used."""


class MissingToolError(MyoedgeError):
    """An optional package or a system tool is not installed."""


class CheckError(MyoedgeError):
    """The input was fine, but a device or a check failed."""

    exit_code = 1


@contextlib.contextmanager
def errors_within(place: object) -> Iterator[None]:
    """Put the file or the table at fault before the cause of any ``InputError`` that is raised inside."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from error


def unknown(what: str, given: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not in a table, with the nearest match and the choices."""
    choices = list(known)
    near = difflib.get_close_matches(given.lower(), choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"unknown {what} {given!r}.{hint}", f"Choose from: {', '.join(choices)}.")


def wrong_type(what: str, given: object, wanted: str) -> InputError:
    """The error for an argument of a public function that is the wrong kind of object."""
    return InputError(f"the {what} cannot be of type {type(given).__name__}.", f"Give {wanted}.")


def from_system(error: OSError) -> InputError:
    """A failure of the operating system that no caller has explained."""
    place = f"{error.filename}: " if error.filename else ""
    full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    cure = "Free some space. TMPDIR moves the temporary folder, and MYOEDGE_CACHE the cache." if full else ""
    return InputError(f"{place}{error.strerror or error}.", cure)


def counted(count: int, noun: str) -> str:
    """``1 channel`` or ``8 channels``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(names: Sequence[str], most: int) -> str:
    """``a, b and 3 more``."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
