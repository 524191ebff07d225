"""The generated C, built for this machine and called in this process."""

import ctypes
import struct
from pathlib import Path
from typing import Any

import numpy as np

from myoedge.board.pi.engines.base import Decided
from myoedge.board.pi.system.library import generator_digest, shared_library
from myoedge.board.pi.system.subprocess_call import call_in_subprocess
from myoedge.core.arrays import Int16s, Numbers
from myoedge.core.decision import struct_type
from myoedge.core.errors import CheckError
from myoedge.data.recording import Motion
from myoedge.model import Model

_GLUE = Path(__file__).with_name("glue.c")


def sources(model: Model) -> dict[str, str]:
    """The model's C and its glue, by file name."""
    from myoedge.firmware_gen.c.generate import generate_c

    return {**generate_c(model, "live"), _GLUE.name: _GLUE.read_text("utf-8")}


class NativeEngine:
    """An ``Engine``. Its calls are many and small, so they pass plain bytes and reuse their buffers."""

    description = "generated C"

    def __init__(self, model: Model) -> None:
        key = model.fingerprint, model.geometry, generator_digest(), _GLUE.read_bytes()
        # The self-test's answers come from the reference, which loads numba.
        path = shared_library(key, lambda: call_in_subprocess(sources, model))
        try:
            self._library = library = ctypes.CDLL(str(path))
        except OSError as error:
            raise CheckError(
                f"the built model cannot be loaded: {error}.", f"Delete {path.parent}."
            ) from error
        pointer, number = ctypes.c_void_p, ctypes.c_int32
        library.engine_self_test.restype = ctypes.c_bool
        counts, motion = (pointer, ctypes.c_int64, number), (pointer, pointer, number)
        library.engine_feed.argtypes = [pointer, *counts, *motion, pointer, pointer]
        self._state = (ctypes.c_int64 * (library.engine_state_bytes() // 8 + 1))()
        if not library.engine_self_test(self._state):
            raise CheckError(
                "the built model fails its self-test.", f"Delete {path.parent}, and check the compiler."
            )
        self._step, self._frames = model.geometry.step, 0
        self._layout, self._places = _layout(struct_type(model.legend))
        self._make_room(1)
        self._reset = library.engine_restart if model.learner else library.engine_reset
        if model.learner:
            from myoedge.board.pi.engines.lessons import NativeLesson

            self.lesson = NativeLesson(library, self._state, model.learner)

    def reset(self) -> None:
        self._reset(self._state)
        self._frames = 0

    def feed(self, counts: Int16s, motion: Motion | None) -> list[Decided]:
        if (room := len(counts) // self._step + 1) > len(self._ends):
            self._make_room(room)
        start, imu, at, samples = self._frames, None, None, 0
        if motion:
            imu, at = _bytes(motion.samples, np.int16), _bytes(motion.at, np.int64)
            samples = len(motion.at)
        rows = self._library.engine_feed(
            self._state, _bytes(counts, np.int16), start, len(counts), imu, at, samples, self._out, self._ends
        )
        self._frames += len(counts)
        decisions = []
        for row in range(rows):
            values = list(self._layout.unpack_from(self._out, row * self._layout.size))
            fields = {name: values[place] for name, place in self._places}
            decisions.append(Decided(start + self._ends[row], fields))
        return decisions

    def _make_room(self, decisions: int) -> None:
        self._out = ctypes.create_string_buffer(decisions * self._layout.size)
        self._ends = (ctypes.c_int32 * decisions)()


def _bytes(values: Numbers, kind: type[np.integer[Any]]) -> bytes:
    return np.asarray(values, kind).tobytes()


def _layout(record: np.dtype[Any]) -> tuple[struct.Struct, list[tuple[str, int | slice]]]:
    """How to unpack a decision, and where each field then lies among the values."""
    codes, count, places = "=", 0, list[tuple[str, int | slice]]()
    for name, (kind, offset, *_) in (record.fields or {}).items():
        length = kind.shape[0] if kind.shape else 1
        code = {1: "b", 2: "h", 4: "i", 8: "q"}[kind.base.itemsize]
        codes += (
            f"{offset - struct.calcsize(codes)}x{length}{code.upper() if kind.base.kind == 'u' else code}"
        )
        places.append((name, slice(count, count + length) if kind.shape else count))
        count += length
    return struct.Struct(f"{codes}{record.itemsize - struct.calcsize(codes)}x"), places
