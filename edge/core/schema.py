"""Frozen dataclasses to and from the plain values of TOML and JSON, checked against their annotations."""

import codecs
import dataclasses
import functools
import math
import numbers
import tomllib
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from myoedge.core.errors import InputError, errors_within, unknown
from myoedge.core.files import PathLike, as_path

if TYPE_CHECKING:  # The Pi's workers hold a rig file's tables, and load no NumPy.
    from myoedge.core.arrays import Numbers

T = TypeVar("T")

Setting = bool | int | float | str | tuple[Any, ...] | Mapping[str, Any]
"""A value of a table whose keys are checked later, by the part that they configure."""
Layout = Callable[[Any, Mapping[str, object]], tuple[Any, object]]
"""For a format with names of its own: from an annotation and a table to the type and its fields' values."""

MAX_TOML_BYTES = 1 << 20
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


class _WrongTypeError(InputError):
    """A value is of another type than its field, so another member of a union may fit it."""


def to_plain(value: object, keep_array: "Callable[[Numbers], object]" = lambda array: array.tolist()) -> Any:
    """Dicts, lists and scalars. A dataclass with a ``stored_as`` class variable is tagged with it."""
    import numpy as np

    if dataclasses.is_dataclass(value):
        tag = {"$kind": value.stored_as} if hasattr(value, "stored_as") else {}
        fields = dataclasses.fields(value)
        return tag | {field.name: to_plain(getattr(value, field.name), keep_array) for field in fields}
    if isinstance(value, np.ndarray):
        return keep_array(value)
    if isinstance(value, Mapping):
        return {key: to_plain(item, keep_array) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item, keep_array) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def from_plain(cls: type[T], plain: object, key: str = "", layout: Layout | None = None) -> T:
    """Build a dataclass, refusing unknown keys and wrong types by name."""
    built: T = _build(cls, plain, key, layout)
    return built


def flat_keys(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Nested tables as keys such as ``window.length_ms``."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from flat_keys(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def read_toml(path: PathLike) -> dict[str, object]:
    """A TOML file in UTF-8, in marked UTF-16, or in a code page that only its comments need."""
    try:
        with as_path(path).open("rb") as stream:
            raw = stream.read(MAX_TOML_BYTES + 1)
        if len(raw) > MAX_TOML_BYTES:
            raise InputError(f"{path} is larger than 1 MiB, so it is no settings file.", "Check the path.")
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = raw.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeDecodeError:  # The code page is unknown, so it will do only where it cannot matter.
            text = raw.decode("cp1252")
            if tomllib.loads(text) != tomllib.loads(
                raw.decode("latin-1").encode("ascii", "replace").decode()
            ):
                raise
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.", "Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text.", "Save it as UTF-8.") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.", "Mend that line.") from error


def load_toml(cls: type[T], path: PathLike) -> T:
    """A dataclass from a TOML file. Errors name the file and the key."""
    plain = read_toml(path)
    with errors_within(path):
        return from_plain(cls, plain)


def check_range(key: str, value: float | None, low: float, high: float) -> None:
    """Refuse a setting outside its limits. ``None`` stands for a default, and passes."""
    if isinstance(value, str | bytes | list | tuple | dict):
        raise InputError(f"{key} is {value!r}, but must be a number.", setting=key)
    if value is not None and not low <= value <= high:
        raise InputError(f"{key} is {value}, but must be between {low:g} and {high:g}.", setting=key)


def between(default: T, low: float, high: float) -> T:
    """A dataclass's field, with the limits that ``check_ranges`` holds it to."""
    return dataclasses.field(default=default, metadata={"range": (low, high)})


def check_ranges(value: Any, prefix: str = "") -> None:
    """Refuse a field outside the limits that ``between`` gave it. One whose default is a word may be a word."""
    for field in dataclasses.fields(value):
        given = getattr(value, field.name)
        if "range" in field.metadata and not (isinstance(given, str) and isinstance(field.default, str)):
            check_range(prefix + field.name, given, *field.metadata["range"])


@functools.cache
def _hints(cls: type) -> dict[str, Any]:
    return typing.get_type_hints(cls)


def _build(hint: Any, plain: object, key: str, layout: Layout | None) -> Any:
    if layout and isinstance(plain, dict):
        hint, plain = layout(hint, plain)
    hint = getattr(hint, "__value__", hint)  # Recent NumPy makes NDArray a type alias.
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if hint is Any:
        return tuple(_build(Any, item, key, layout) for item in plain) if isinstance(plain, list) else plain
    if origin in (typing.Union, types.UnionType):
        for member in arguments:
            try:
                return _build(member, plain, key, layout)
            except _WrongTypeError:
                if [other for other in arguments if other is not type(None)] == [
                    member
                ] and plain is not None:
                    raise
    elif origin is Literal:
        for choice in arguments:
            if type(choice) is type(plain) and str(choice).lower() == str(plain).lower():
                return choice
    elif isinstance(origin, type) and dataclasses.is_dataclass(origin):
        if isinstance(plain, origin):
            return plain
        if isinstance(plain, Mapping):
            return _build_dataclass(origin, plain, key, layout)
    elif origin is tuple:
        items = list(plain) if isinstance(plain, list | tuple) else [plain]
        hints = [arguments[0]] * len(items) if arguments[-1] is ... else list(arguments)
        lone = not isinstance(plain, list | tuple)
        if len(hints) == len(items) and not (lone and (plain is None or arguments[0] is Any)):
            return tuple(_build(each, item, key, layout) for each, item in zip(hints, items, strict=True))
    elif origin in (Mapping, dict):
        if isinstance(plain, Mapping):
            return {
                name: _build(arguments[1], item, _join(key, name), layout) for name, item in plain.items()
            }
    elif origin is float:
        if isinstance(plain, numbers.Real) and not isinstance(plain, bool) and math.isfinite(plain):
            return float(plain)
    elif origin is int:
        if isinstance(plain, numbers.Integral) and not isinstance(plain, bool):
            return int(plain)
    elif isinstance(plain, origin):
        return plain
    raise _WrongTypeError(
        f"{key or 'the file'} is {str(plain)[:60]!r}, but must be {_describe(hint)}.", setting=key or None
    )


def _build_dataclass(cls: type, plain: Mapping[str, object], key: str, layout: Layout | None) -> Any:
    fields = {field.name: field for field in dataclasses.fields(cls)}
    values = {}
    for given, item in plain.items():
        name = given.lower().replace("-", "_")
        if name not in fields:
            stranger = unknown("key", _join(key, given), (_join(key, each) for each in fields))
            raise _WrongTypeError(*stranger.args, setting=_join(key, given))
        values[name] = _build(_hints(cls)[name], item, _join(key, name), layout)
    for name, field in fields.items():
        if name not in values and field.default is field.default_factory is dataclasses.MISSING:
            raise _WrongTypeError(
                f"{_join(key, name)} is missing.",
                f"Give it {_describe(_hints(cls)[name])}.",
                setting=_join(key, name),
            )
    return cls(**values)


def _join(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def _describe(hint: Any) -> str:
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(dict.fromkeys(_describe(each) for each in arguments if each is not type(None)))
    if origin is Literal:
        return " or ".join(f'"{choice}"' for choice in arguments)
    if origin is tuple:
        return "a list" if arguments[-1] is ... else f"a list of {len(arguments)} values"
    return _WORDS.get(origin, "a table")
