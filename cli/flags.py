"""Arguments that several commands share, and groups of flags declared once as a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

ModelPath = Annotated[Path, typer.Argument(metavar="MODEL", help="A model file from `myoedge train`.")]
DataPaths = Annotated[list[Path], typer.Argument(metavar="DATA...", help="Recordings: files or folders.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]


def flag(name: str, metavar: str, text: str) -> object:
    """An option that takes a value."""
    return typer.Option(name, metavar=metavar, help=text)


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Offer each field of a dataclass parameter as a flag, and pass the command the dataclass."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat += inspect.signature(parameter.annotation).parameters.values()
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def call(**values: object) -> None:
        built = {
            name: group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group) if field.init}
            )
            for name, group in groups.items()
        }
        command(**values, **built)

    signature = inspect.Signature([each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat])
    call.__dict__["__signature__"] = signature
    call.__annotations__ = {each.name: each.annotation for each in flat}
    return call
