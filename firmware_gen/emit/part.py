"""What one stage of a model adds to the generated C."""

import math
from dataclasses import dataclass

from myoedge.core.geometry import Geometry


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
    feature_names: tuple[str, ...] = ()
    class_names: tuple[str, ...] = ()
    """Both are for comments, and are empty where they are not known."""
    multiple: int = 1
    """Frames always arrive in multiples of this, except on an AVR."""
    teachable: bool = False
    """A stage takes what can be learnt from ``state->learner``."""


@dataclass(frozen=True)
class Field:
    """A member of the state. All are zero after ``init``."""

    ctype: str
    """A type of <stdint.h> with its width in its name."""
    name: str
    shape: tuple[int, ...] = ()
    comment: str = ""
    struct_bytes: int = 0
    """The size of a ``ctype`` that is one of the part's own ``types``, or a kernel's."""
    struct_alignment: int = 4

    @property
    def item_bytes(self) -> int:
        if self.struct_bytes:
            return self.struct_alignment
        return int("".join(filter(str.isdigit, self.ctype))) // 8

    @property
    def bytes(self) -> int:
        return self.struct_bytes or self.item_bytes * math.prod(self.shape)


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
    types: str = ""
    """For the header, before the state."""
    interface: str = ""
    """For the header's end: public functions, which ``code`` defines."""
    on_init: str = ""
    """After the state is cleared."""
    on_frames: str = ""
    """Before the filter. Sees ``const int16_t *frames``, which are ``uint16_t n`` frames of raw counts."""
    on_lane: str = ""
    """Sees ``uint16_t lane``, ``const int16_t *x`` (its filtered samples) and ``uint16_t n``."""
    rows: int = 1
    row: str = "0"
    """How many lanes' frames ``on_lane`` wants held in ``rows``, and the C for the row that ``lane`` is put in."""
    on_block: str = ""
    """After each whole block."""
    on_imu: str = ""
    """Sees ``const int16_t *imu``, one sample of every sensor."""
    on_decision: str = ""
    """After ``on_block`` when a decision is due. Sees ``int16_t features[FEATURES]`` and ``out``.

    From the choice on, it also sees ``best``: the first class with the highest score.
    """
    sets: tuple[str, ...] = ()
    """The fields of ``out`` that it always writes. Those that no part does start at 0."""
    no_scores: str = ""
    """Of a classifier: a condition under which it gave no scores, so that the label is rejected."""
    no_scores_fault: str = ""
    """The ``fault`` that this is, if it is one."""
    observed_as: str = "CONTROL"
    """The ``MYOEDGE_STAGE_`` that an observer is told its work belongs to."""
    flash_bytes: int = 0
    """Tables."""
    stack_bytes: int = 0
    """Local arrays."""
    code_bytes: int = 0
    """An estimate of the code on a Cortex-M."""
    avr_code_bytes: int | None = None
    """The same on an AVR, where it is not in the usual proportion to that."""
