"""A decision's fields, declared once.

The C struct, the link, the Pi's engines, the replay's comparison, CSV and JSON all follow from ``Decisions``.
A new field goes at its end, because the link sends fields by their place.
"""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from myoedge.core.arrays import Int16s, Int32s, Int64s, Numbers
from myoedge.core.formats import NO_ANGLE, POWER_ONE

Row = Mapping[str, Any]
"""One decision: a whole number, or a list of them, for each field."""

FAULT_CAUSES = {
    "NONE": "",
    "RAIL": "at the end of the ADC's range",
    "STUCK": "stuck",
    "HUM": "mains hum",
    "NOISE": "loud noise",
}
"""Each value of ``fault``, by its name in C. The link sends the numbers, so a new cause goes at the end."""
FAULTS = tuple(FAULT_CAUSES.values())
"""What each value means."""
INTERPRETER_FAULT = 255
"""The ``fault`` of a TFLite export whose interpreter gave no scores. It is of no channel."""


@dataclass(frozen=True)
class Legend:
    """What a model's numbers stand for."""

    classes: tuple[str, ...]
    angles: tuple[str, ...] = ()
    unused: frozenset[str] = frozenset()
    """Fields that the model has no stage for. They are 0, and are not shown."""


def _as_it_is(value: Any, row: Row, legend: Legend) -> object:
    return value


def _class_name(index: int, row: Row, legend: Legend) -> str:
    return legend.classes[index] if index >= 0 else ""


def _power_index(power: int, row: Row, legend: Legend) -> float:
    return power / POWER_ONE


def _degrees(angles: list[int], row: Row, legend: Legend) -> dict[str, float | None]:
    named = zip(legend.angles, angles, strict=True)
    return {name: None if angle == NO_ANGLE else angle / 100 for name, angle in named}


def _fault(cause: int, row: Row, legend: Legend) -> str | None:
    if cause == INTERPRETER_FAULT:
        return "the interpreter failed"
    return f"channel {row['fault_channel'] + 1}: {FAULTS[cause]}" if cause else None


@dataclass(frozen=True)
class Output:
    """One field of a decision."""

    name: str
    """In C and in JSON."""
    ctype: str
    meaning: str
    show: Callable[[Any, Row, Legend], object] | None = _as_it_is
    """Its value in CSV and JSON, where ``None`` is an empty cell and no key. Without this, it is not shown."""
    each: Literal["classes", "angles"] | None = None
    """It is an array, with a value for each of these."""
    stage: str = "control"
    """The stage that a replay blames when it is wrong."""
    copies: str | None = None
    """Where no stage sets it, it equals this field. Otherwise it is 0."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(self.ctype.removesuffix("_t")).newbyteorder("<")

    def read(self, records: Numbers) -> Numbers:
        """This field of a device's records. Firmware from before it existed has no stage that sets it."""
        if self.name in (records.dtype.names or ()):
            return records[self.name]
        return records[self.copies] if self.copies else np.zeros(len(records), self.dtype)


def _unset() -> Numbers:
    return np.zeros(0)


@dataclass(frozen=True, eq=False, repr=False)
class Decisions:
    """A model's decisions: each array but ``filtered`` has a row for each. ``FIELDS`` says what they hold."""

    ends: Int64s
    """How many frames had arrived."""
    labels: Annotated[
        Int16s,
        Output("label", "int16_t", "what this window looks like: a class, or -1 when rejected", _class_name),
    ]
    scores: Annotated[
        Int32s,
        Output(
            "scores",
            "int32_t",
            "the first highest is the classifier's choice",
            each="classes",
            stage="classifier",
        ),
    ]
    speed: Annotated[Int16s, Output("speed", "uint16_t", "0 to 1000, in a proportional model")]
    power: Annotated[
        Int64s,
        Output(
            "power", "uint32_t", "in 256ths of rest's, in a model with a speed or a rest gate", _power_index
        ),
    ]
    angles: Annotated[
        Int16s,
        Output("angles", "int16_t", "in 0.01 degrees, or MYOEDGE_NO_ANGLE", _degrees, "angles", "motion"),
    ]
    features: Int16s
    """Scaled, as the classifier reads them."""
    filtered: Int16s
    """(frames, lanes): every whole block that these frames completed."""
    action: Annotated[
        Int16s,
        Output(
            "action",
            "int16_t",
            "what the wearer is doing: a class, or -1 for none",
            _class_name,
            copies="label",
        ),
    ] = dataclasses.field(default_factory=_unset)
    fault_channel: Annotated[
        Numbers, Output("fault_channel", "uint16_t", "the channel that is at fault, from 0", None)
    ] = dataclasses.field(default_factory=_unset)
    fault: Annotated[
        Numbers, Output("fault", "uint8_t", "0 while the signal is sound, or else the cause", _fault)
    ] = dataclasses.field(default_factory=_unset)
    confidence: Annotated[Numbers, Output("confidence", "uint8_t", "of the action, in per cent")] = (
        dataclasses.field(default_factory=_unset)
    )

    def __post_init__(self) -> None:
        for field in ADDED:
            if len(self[field.name]) != len(self):
                blank = self[field.copies] if field.copies else np.zeros(len(self), field.dtype)
                object.__setattr__(self, _ATTRIBUTES[field.name], blank)

    def __len__(self) -> int:
        return len(self.ends)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, name: str) -> Numbers:
        """A field by its name in C and in JSON."""
        values: Numbers = getattr(self, _ATTRIBUTES[name])
        return values

    def __repr__(self) -> str:
        return f"<Decisions: {len(self):,} of {', '.join(FIELDS)}>"

    def rows(self) -> list[Row]:
        """Each decision by itself."""
        columns = (self[name].tolist() for name in FIELDS)
        return [dict(zip(FIELDS, row, strict=True)) for row in zip(*columns, strict=True)]


_DECLARED: dict[str, Output] = {
    attribute: hint.__metadata__[0]
    for attribute, hint in Decisions.__annotations__.items()
    if hasattr(hint, "__metadata__")
}
_ATTRIBUTES = {field.name: attribute for attribute, field in _DECLARED.items()}

FIELDS = {field.name: field for field in _DECLARED.values()}
"""By name, in the order of a table's columns."""
FIRST = tuple(FIELDS[name] for name in ("label", "speed", "power", "scores", "angles"))
"""Those that every device sends, in their order in C and on the link."""
ADDED = tuple(field for field in FIELDS.values() if field not in FIRST)
"""Those that follow. A device sends as many as the host asks for."""


def members(fields: Sequence[Output], classes: int, angles: int) -> list[tuple[Any, ...]]:
    """The fields as the members of a NumPy record."""
    shapes = {None: (), "classes": (classes,), "angles": (angles,)}
    return [(field.name, field.dtype, shapes[field.each]) for field in fields]


def struct_type(legend: Legend) -> np.dtype[Any]:
    """The generated C's ``NAME_decision_t``, as a compiler for this machine lays it out."""
    return np.dtype(members([*FIRST, *ADDED], len(legend.classes), len(legend.angles)), align=True)


def shown(row: Row, legend: Legend) -> dict[str, Any]:
    """A decision in names and units, for JSON."""
    values = {
        name: field.show(row[name], row, legend)
        for name, field in FIELDS.items()
        if field.show and name not in legend.unused
    }
    return {name: value for name, value in values.items() if value is not None}


def headings(legend: Legend) -> list[str]:
    """A table's columns for a decision, such as ``label`` and ``score_fist``."""
    return [
        heading
        for field in _columns(legend)
        for heading in (
            [f"{field.name.removesuffix('s')}_{each}" for each in getattr(legend, field.each)]
            if field.each
            else [field.name]
        )
    ]


def cells(row: Row, legend: Legend) -> list[object]:
    """What stands under those headings."""
    values = shown(row, legend)
    found: list[object] = []
    for field in _columns(legend):
        value = values.get(field.name)
        found += value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
    return ["" if cell is None else cell for cell in found]


def _columns(legend: Legend) -> list[Output]:
    return [field for field in FIELDS.values() if field.show and field.name not in legend.unused]
