"""A model's parts in the order that they run, and the memory that they will need."""

import math
from dataclasses import dataclass, replace

from myoedge.core.decision import FIELDS
from myoedge.firmware_gen.c.stages import StageWriters
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.stages import filter
from myoedge.firmware_gen.stages.classifiers.table import part_of
from myoedge.firmware_gen.stages.features.part import reads_words
from myoedge.firmware_gen.stages.learner import part as teaching
from myoedge.model import STAGES, Model

_CHUNK = 25
"""Frames that go through the filter together: more would save few instructions and cost stack."""
_HELD = 10
"""Frames that ``push`` collects before it filters them."""
_AVR_CHUNK = 5
"""Both of those on an AVR, whose RAM is scarcer than its time."""
_GLUE_FLASH, _GLUE_STACK = 700, 130
_AVR_CODE = 1.8
"""Bytes of an AVR's code at ``-Os``, for each of a Cortex-M's at ``-O2``."""


@dataclass(frozen=True)
class Assembly:
    context: Context
    held: int
    filter: Part
    stages: tuple[Part, ...]
    """The parts after the filter."""

    @property
    def avr_chunk(self) -> int:
        """Frames that an AVR holds, and filters together."""
        return filter.even_share(self.context.geometry.block, _AVR_CHUNK)

    @property
    def parts(self) -> list[Part]:
        return [self.filter, *self.stages]

    @property
    def unset_fields(self) -> list[str]:
        """The decision's single values that no part always writes. They start at 0."""
        written = {name for part in self.stages for name in part.sets}
        return [name for name, field in FIELDS.items() if not field.each and name not in written]

    def fields(self, channels: int) -> list[Field]:
        """The state's members, widest first so that no padding falls between them."""
        glue = [
            Field("uint16_t", "filled", (), "frames of the present block"),
            Field("int16_t", "blocks", (), "a decision is due when they make a window"),
            Field("uint16_t", "held_frames"),
            Field("int16_t", "held", (self.held, channels), "frames that push has yet to filter"),
        ]
        every = [field for part in self.parts for field in part.state] + glue
        mark = Field("uint8_t", "initialised", (), "set by init, so that the tap can tell that it ran")
        return [*sorted(every, key=lambda field: (bool(field.shape), -field.item_bytes)), mark]


@dataclass(frozen=True)
class Footprint:
    """Tables and state are exact. Code and stack are estimates, which ``hil`` measures."""

    flash_bytes: int
    ram_bytes: int
    stack_bytes: int = 0
    """The part of the RAM that is stack."""


def context_for(model: Model, name: str) -> Context:
    front, block = model.front, model.geometry.block
    chunk = filter.even_share(block, _CHUNK, bool(front.features and reads_words(front.features)))
    multiple = math.gcd(block, chunk, filter.even_share(block, _HELD))
    features, classes = front.feature_names, model.classes
    return Context(
        name,
        front.geometry,
        front.lanes,
        chunk,
        len(features),
        len(classes),
        features,
        classes,
        multiple,
        teachable=bool(model.learner),
    )


def assemble(model: Model, name: str, classifier_part: Part | None = None) -> Assembly:
    front, context = model.front, context_for(model, name)
    if learner := model.learner:  # The C holds what was trained, and applies the parameters itself.
        model = replace(model, health=learner.health, patterns=learner.patterns)
        classifier_part = teaching.classifier_part(model, learner, context)
    classifier = classifier_part or part_of(model.classifier, context)
    writers = StageWriters(model, context, classifier)
    stages = tuple(each for stage in STAGES for each in getattr(writers, stage)())
    return Assembly(
        context, filter.even_share(front.geometry.block, _HELD), filter.part(front, context), stages
    )


def footprint(model: Model, avr: bool = False) -> Footprint:
    """The memory that a model's C needs. An AVR takes smaller chunks, and so less RAM, but more code."""
    assembly = assemble(model, "model")
    if avr:
        small = replace(assembly.context, chunk=assembly.avr_chunk)
        assembly = Assembly(small, small.chunk, filter.part(model.front, small), assembly.stages)
    context, parts = assembly.context, assembly.parts
    rows = max(part.rows for part in parts)
    feeding = 2 * rows * context.chunk + assembly.filter.stack_bytes
    deciding = 2 * context.features + max(part.stack_bytes for part in assembly.stages)
    state = sum(field.bytes for field in assembly.fields(model.channels))
    stack = _GLUE_STACK + max(feeding, deciding)
    code = sum(map(_avr_code_bytes, parts)) if avr else sum(part.code_bytes for part in parts)
    return Footprint(_GLUE_FLASH + code + sum(part.flash_bytes for part in parts), state + stack, stack)


def _avr_code_bytes(part: Part) -> int:
    return round(_AVR_CODE * part.code_bytes) if part.avr_code_bytes is None else part.avr_code_bytes
