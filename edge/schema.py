"""Frozen dataclasses to and from the plain values of TOML and JSON, checked against their annotations."""

import codecs
import dataclasses
import functools
import math
import tomllib
import types
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from myoedge.arrays import Numbers
from myoedge.errors import InputError, unknown
from myoedge.files import PathLike

T = TypeVar("T")

Setting = bool | int | float | str | tuple[Any, ...] | Mapping[str, Any]
"""A value of a table whose keys are checked later, by the part that they configure."""

MAX_TOML_BYTES = 1 << 20
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


class _WrongTypeError(InputError):
    """A value is of another type than its field, so another member of a union may fit it."""


def to_plain(value: object, keep_array: Callable[[Numbers], object] = np.ndarray.tolist) -> Any:
    """Dicts, lists and scalars. A dataclass with a ``stored_as`` class variable is tagged with it."""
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


def from_plain(cls: type[T], plain: object, key: str = "", kinds: Callable[[str], type] | None = None) -> T:
    """Build a dataclass, refusing unknown keys and wrong types by name. ``kinds`` resolves tags."""
    built: T = _build(cls, plain, key, kinds)
    return built


def read_toml(path: PathLike) -> dict[str, object]:
    """A TOML file in UTF-8, in marked UTF-16, or in a code page that only its comments need."""
    try:
        with Path(path).open("rb") as stream:
            raw = stream.read(MAX_TOML_BYTES + 1)
        if len(raw) > MAX_TOML_BYTES:
            raise InputError(f"{path} is larger than 1 MiB, so it is no settings file.\nCheck the path.")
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
        raise InputError(f"cannot read {path}: {error.strerror}.\nCheck the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text.\nSave it as UTF-8.") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.\nMend that line.") from error


def load_toml(cls: type[T], path: PathLike) -> T:
    """A dataclass from a TOML file. Errors name the file and the key."""
    plain = read_toml(path)
    try:
        return from_plain(cls, plain)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def check_range(key: str, value: float | None, low: float, high: float) -> None:
    """Refuse a setting outside its limits. ``None`` stands for a default, and passes."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{key} is {value}, but must be between {low:g} and {high:g}.")


@functools.cache
def _hints(cls: type) -> dict[str, Any]:
    return typing.get_type_hints(cls)


def _build(hint: Any, plain: object, key: str, kinds: Callable[[str], type] | None) -> Any:
    if kinds and isinstance(plain, dict) and "$kind" in plain:
        hint = kinds(plain["$kind"])
        plain = {name: item for name, item in plain.items() if name != "$kind"}
    hint = getattr(hint, "__value__", hint)  # Recent NumPy makes NDArray a type alias.
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if hint is Any:
        return tuple(_build(Any, item, key, kinds) for item in plain) if isinstance(plain, list) else plain
    if origin in (typing.Union, types.UnionType):
        for member in arguments:
            try:
                return _build(member, plain, key, kinds)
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
            return _build_dataclass(origin, plain, key, kinds)
    elif origin is tuple:
        items = list(plain) if isinstance(plain, list | tuple) else [plain]
        hints = [arguments[0]] * len(items) if arguments[-1] is ... else list(arguments)
        lone = not isinstance(plain, list | tuple)
        if len(hints) == len(items) and not (lone and (plain is None or arguments[0] is Any)):
            return tuple(_build(each, item, key, kinds) for each, item in zip(hints, items, strict=True))
    elif origin in (Mapping, dict):
        if isinstance(plain, Mapping):
            return {name: _build(arguments[1], item, _join(key, name), kinds) for name, item in plain.items()}
    elif origin is float:
        if (
            isinstance(plain, int | float | np.number)
            and not isinstance(plain, bool)
            and math.isfinite(plain)
        ):
            return float(plain)
    elif origin is int:
        if isinstance(plain, int | np.integer) and not isinstance(plain, bool):
            return int(plain)
    elif isinstance(plain, origin):
        return plain
    raise _WrongTypeError(f"{key or 'the file'} is {str(plain)[:60]!r}, but must be {_describe(hint)}.")


def _build_dataclass(cls: type, plain: Mapping[str, object], key: str, kinds: Any) -> Any:
    fields = {field.name: field for field in dataclasses.fields(cls)}
    values = {}
    for given, item in plain.items():
        name = given.lower().replace("-", "_")
        if name not in fields:
            raise _WrongTypeError(unknown("key", _join(key, given), (_join(key, each) for each in fields)))
        values[name] = _build(_hints(cls)[name], item, _join(key, name), kinds)
    for name, field in fields.items():
        if name not in values and field.default is field.default_factory is dataclasses.MISSING:
            raise _WrongTypeError(f"{_join(key, name)} is missing.\nGive it {_describe(_hints(cls)[name])}.")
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
