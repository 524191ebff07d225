"""The generated C, built for this machine and called in this process."""

import ctypes
import hashlib
from pathlib import Path

import numpy as np

from myoedge import firmware_gen
from myoedge.arrays import Int16s
from myoedge.board.pi.engines.base import Decided
from myoedge.board.pi.library import shared_library
from myoedge.data.recording import Motion
from myoedge.errors import CheckError
from myoedge.model import Model

_GLUE = Path(__file__).with_name("glue.c")
_NO_IMU = np.zeros(0, np.int16), np.zeros(0, np.int64)


def sources(model: Model) -> dict[str, str]:
    from myoedge.firmware_gen.c.generate import generate_c

    return {**generate_c(model, "live"), _GLUE.name: _GLUE.read_text("utf-8")}


def _generator_digest() -> str:
    """Generating the C takes seconds on a Pi, so the cache knows it by the code that generates it."""
    files = [
        path for path in Path(firmware_gen.__file__).parent.rglob("*") if path.suffix in (".py", ".h", ".j2")
    ]
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in [*sorted(files), _GLUE])).hexdigest()


class NativeEngine:
    description = "generated C"

    def __init__(self, model: Model) -> None:
        key = model.fingerprint, model.geometry, _generator_digest()
        path = shared_library(key, lambda: sources(model))
        try:
            self._library = library = ctypes.CDLL(str(path))
        except OSError as error:
            raise CheckError(f"the built model cannot be loaded: {error}.\nDelete {path.parent}.") from error
        pointer, number = ctypes.c_void_p, ctypes.c_int32
        library.engine_self_test.restype = ctypes.c_bool
        library.engine_feed.argtypes = [pointer, pointer, number, pointer, pointer, number, pointer]
        self._state = (ctypes.c_int64 * (library.engine_state_bytes() // 8 + 1))()
        if not library.engine_self_test(self._state):
            raise CheckError(
                f"the built model fails its self-test.\nDelete {path.parent}, and check the compiler."
            )
        self._step, self._scores_end = model.geometry.step, 3 + len(model.classes)
        self._columns = self._scores_end + (len(model.front.motion.angle_names) if model.front.motion else 0)
        self._frames = 0

    def reset(self) -> None:
        self._library.engine_reset(self._state)
        self._frames = 0

    def feed(self, counts: Int16s, motion: Motion | None) -> list[Decided]:
        imu, at = (motion.samples, motion.at - self._frames) if motion else _NO_IMU
        frames, imu = np.ascontiguousarray(counts, np.int16), np.ascontiguousarray(imu, np.int16)
        at = np.ascontiguousarray(at, np.int64)
        out = np.empty((len(frames) // self._step + 1, self._columns), np.int32)
        rows = self._library.engine_feed(
            self._state,
            frames.ctypes.data,
            len(frames),
            imu.ctypes.data,
            at.ctypes.data,
            len(at),
            out.ctypes.data,
        )
        start, split = self._frames, self._scores_end
        self._frames += len(frames)
        return [
            Decided(start + row[0], row[1], row[2], row[3:split], row[split:]) for row in out[:rows].tolist()
        ]
