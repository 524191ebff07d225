"""What one stage of a model adds to the generated C."""

import math
from dataclasses import dataclass

from myoedge.pipeline.geometry import Geometry


@dataclass(frozen=True)
class Context:
    """What a stage is told about the model around it."""

    name: str
    """The prefix of every symbol; in capitals, of every macro."""
    geometry: Geometry
    lanes: int
    """Channels that are filtered, numbered from 0 whichever inputs they are."""
    chunk: int
    """Frames that arrive at once, at most. A chunk never crosses the end of a block."""
    features: int
    classes: int


@dataclass(frozen=True)
class Field:
    """A member of the state. All are zero after ``init``."""

    ctype: str
    """A type of <stdint.h> with its width in its name."""
    name: str
    shape: tuple[int, ...] = ()
    comment: str = ""

    @property
    def item_bytes(self) -> int:
        return int("".join(filter(str.isdigit, self.ctype))) // 8

    @property
    def bytes(self) -> int:
        return self.item_bytes * math.prod(self.shape)


@dataclass(frozen=True)
class Part:
    """Tables, state and the statements that run at each point of the stream.

    Every statement sees ``state``. ``state->filled`` counts the block's frames before the present chunk.
    """

    kernels: tuple[str, ...] = ()
    """Files of ``kernels/`` to include. Those that they include come along."""
    state: tuple[Field, ...] = ()
    code: str = ""
    """Tables and static functions."""
    on_lane: str = ""
    """Sees ``uint16_t lane``, ``const int16_t *x`` (its filtered samples) and ``uint16_t n``."""
    on_chunk: str = ""
    """After every lane. Sees ``int16_t rows[LANES][CHUNK]`` and ``n``, at a cost in stack."""
    on_block: str = ""
    """After each whole block."""
    on_imu: str = ""
    """Sees ``const int16_t *imu``, one sample of every sensor."""
    on_decision: str = ""
    """After ``on_block`` when a decision is due. Sees ``int16_t features[FEATURES]`` and ``out``."""
    on_label: str = ""
    """Once ``out->label`` holds the classifier's choice, which it may change."""
    flash_bytes: int = 0
    """Tables, and an estimate of the code on a Cortex-M."""
    stack_bytes: int = 0
    """Local arrays."""
