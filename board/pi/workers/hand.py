"""A hand for the servo worker: its generated C, or the reference where there is no compiler."""

import ctypes
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from myoedge.controller.hand import Hand
from myoedge.core.errors import CheckError

_GLUE = Path(__file__).with_name("hand_glue.c")


class HandInUse(Protocol):
    """As ``myoedge.controller.hand.MovingHand`` describes it."""

    def step(self, action: int, speed: int, fault: bool) -> bool: ...

    @property
    def angles(self) -> tuple[int, ...]: ...

    @property
    def pulses_us(self) -> tuple[int, ...]: ...

    @property
    def ticks(self) -> tuple[int, ...]: ...

    @property
    def safe(self) -> bool: ...

    @property
    def grip(self) -> int: ...


def build_hand(hand: Hand) -> Path:
    """The shared library of the hand's generated C. The runtime builds it, so the worker starts at once."""
    from myoedge.board.pi.system.library import generator_digest, shared_library

    glue = _GLUE.read_text("utf-8")

    def sources() -> dict[str, str]:
        from myoedge.firmware_gen.controller.hand import generate_hand

        return {**generate_hand(hand, "live"), _GLUE.name: glue}

    return shared_library((hand, glue, generator_digest()), sources)


def open_hand(hand: Hand, library: Path | None, angles: Sequence[int] = ()) -> HandInUse:
    """As ``hand.start(angles)``: by the library from ``build_hand``, or with none by the reference."""
    return _NativeHand(library, len(hand.joints), angles) if library else hand.start(angles)


class _NativeHand:
    def __init__(self, path: Path, servos: int, angles: Sequence[int]) -> None:
        try:
            self._library = ctypes.CDLL(str(path))
        except OSError as error:
            raise CheckError(
                f"the built hand cannot be loaded: {error}.", f"Delete {path.parent}."
            ) from error
        self._servos = range(servos)
        self._state = (ctypes.c_int64 * (self._library.hand_bytes() // 8 + 1))()
        self._library.hand_init(self._state)
        if angles:
            self._library.hand_place(self._state, (ctypes.c_int32 * servos)(*angles))

    def step(self, action: int, speed: int, fault: bool) -> bool:
        return bool(self._library.hand_step(self._state, action, speed, int(fault)))

    @property
    def angles(self) -> tuple[int, ...]:
        return tuple(self._library.hand_angle(self._state, servo) for servo in self._servos)

    @property
    def pulses_us(self) -> tuple[int, ...]:
        return tuple(self._library.hand_pulse_us(self._state, servo) for servo in self._servos)

    @property
    def ticks(self) -> tuple[int, ...]:
        return tuple(self._library.hand_ticks(self._state, servo) for servo in self._servos)

    @property
    def safe(self) -> bool:
        return bool(self._library.hand_safe(self._state))

    @property
    def grip(self) -> int:
        return int(self._library.hand_grip(self._state))
