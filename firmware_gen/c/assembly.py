"""A model's parts in the order that they run, and the memory that they will need."""

import math
from dataclasses import dataclass

from myoedge.firmware_gen.c import control, filter
from myoedge.firmware_gen.c.part import Context, Field, Part
from myoedge.firmware_gen.classifiers.table import PARTS
from myoedge.firmware_gen.features.part import part as features_part
from myoedge.firmware_gen.motion import part as motion_part
from myoedge.lazy import resolve
from myoedge.model import Model

_CHUNK = 26
"""Frames that go through the filter together: more would save few instructions and cost stack."""
_HELD = 10
"""Frames that ``push`` collects before it filters them."""
_GLUE_FLASH, _GLUE_STACK = 700, 130


@dataclass(frozen=True)
class Assembly:
    context: Context
    held: int
    filter: Part
    stages: tuple[tuple[str, Part], ...]
    """Each part after the filter, with the stage that an observer is told it belongs to."""

    @property
    def parts(self) -> list[Part]:
        return [self.filter, *(part for _, part in self.stages)]

    def fields(self, channels: int) -> list[Field]:
        """The state's members, widest first so that no padding falls between them."""
        glue = [
            Field("uint16_t", "filled", (), "frames of the present block"),
            Field("int16_t", "blocks", (), "a decision is due when they make a window"),
            Field("uint16_t", "held_frames"),
            Field("int16_t", "held", (self.held, channels), "frames that push has yet to filter"),
        ]
        every = [field for part in self.parts for field in part.state] + glue
        return sorted(every, key=lambda field: (bool(field.shape), -field.item_bytes))


@dataclass(frozen=True)
class Footprint:
    """Tables and state are exact. Code and stack are estimates for a Cortex-M; ``hil`` measures them."""

    flash_bytes: int
    ram_bytes: int


def context_for(model: Model, name: str) -> Context:
    front = model.front
    chunk = _even_share(front.geometry.block, _CHUNK)
    return Context(name, front.geometry, front.lanes, chunk, len(front.feature_names), len(model.classes))


def assemble(model: Model, name: str, classifier_part: Part | None = None) -> Assembly:
    front, context = model.front, context_for(model, name)
    classifier = classifier_part or resolve(PARTS[model.classifier.stored_as])(model.classifier, context)
    stages = [
        *([("FEATURES", features_part(front.features, context))] if front.features else []),
        *(("CONTROL", part) for part in control.screening_parts(model.control, context)),
        *([("MOTION", motion_part(front.motion, context))] if front.motion else []),
        ("FEATURES", control.scaling_part(model.scaler, context)),
        ("CLASSIFIER", classifier),
        *(("CONTROL", part) for part in control.smoothing_parts(model.control, context)),
    ]
    return Assembly(
        context, _even_share(front.geometry.block, _HELD), filter.part(front, context), tuple(stages)
    )


def footprint(model: Model) -> Footprint:
    assembly = assemble(model, "model")
    context, parts = assembly.context, assembly.parts
    rows = context.lanes if any(part.on_chunk for part in parts) else 1
    feeding = 2 * rows * context.chunk + assembly.filter.stack_bytes
    deciding = 2 * context.features + max(part.stack_bytes for _, part in assembly.stages)
    state = sum(field.bytes for field in assembly.fields(model.channels))
    return Footprint(
        _GLUE_FLASH + sum(part.flash_bytes for part in parts), state + _GLUE_STACK + max(feeding, deciding)
    )


def _even_share(block: int, most: int) -> int:
    """Near-equal shares of a block. Those of an even block are even, so the filter can take pairs."""
    share = math.ceil(block / math.ceil(block / most))
    return share if block % 2 else share + share % 2
