"""What the controller reports, as numbers. The C's constants are generated from these.

Devices send and store the numbers, so a new one goes at the end.
"""

import enum
from collections.abc import Callable
from typing import NamedTuple, Self


class Numbered(enum.IntEnum):
    """Members are written as their number and their meaning."""

    meaning: str

    def __new__(cls, number: int, meaning: str = "") -> Self:
        member = int.__new__(cls, number)
        member._value_, member.meaning = number, meaning
        return member


class State(Numbered):
    """What the supervisor lets the hand do."""

    STARTING = 0, "no decision has come yet"
    RUNNING = 1, "the hand follows the action"
    SAFE = 2, "the hand takes its safe state"
    TEACHING = 3, "the hand shows a lesson's prompts"


class Reason(Numbered):
    """Why the state is safe."""

    NONE = 0, "it is not"
    SENSOR = 1, "the model has found a sensor at fault"
    SILENCE = 2, "samples have stopped"
    GAP = 3, "frames were lost"
    WATCHDOG = 4, "the firmware hung, and was restarted"
    ADC = 5, "the port has found the samples bad, as from an ADC that is stuck"
    LATE = 6, "decisions have fallen behind the samples"
    ACTUATOR = 7, "the actuator could not be written for a while"


class Kind(Numbered):
    """What has happened. A ``value`` or a ``detail`` that is not named is 0."""

    RESET = 1, "the controller has started; the value is 1 after a watchdog's reset"
    ACTION = 2, "the hand follows another action; the value is the class, or -1 for none"
    GRIP = 3, "the value is the new grip, from 0"
    FAULT = 4, "the model's fault has begun; the value is its cause, and the detail its channel"
    SOUND = 5, "the model's fault has ended"
    SILENCE = 6, "samples have stopped"
    GAP = 7, "the model has started afresh; the value is the frames that were lost, up to 32,767"
    SAFE = 8, "the safe state has begun; the value is its reason"
    RESUMED = 9, "the safe state has ended"
    RELAX = 10, "the wearer is to relax; the value is the gesture that comes next"
    HOLD = 11, "the wearer is to hold the gesture in the value"
    CHECKING = 12, "the lesson has been heard, and is being checked"
    LEARNT = 13, "the lesson was learnt"
    TOO_QUIET = 14, "the lesson was refused, as the gesture in the value was no louder than rest"
    FAULTY = 15, "the lesson was refused, as a sensor was at fault during the gesture in the value"
    TOO_SHORT = 16, "the lesson was refused, as the gesture in the value was too short"
    TOO_ALIKE = 17, "the lesson was refused, as the gesture in the value was too like that in the detail"
    CANCELLED = 18, "the lesson was dropped"
    UNDONE = 19, "the last change of parameters was undone; the value is 0 if that changed nothing"
    FORGOTTEN = 20, "the parameters are those of training; the value is 0 if they were so already"
    BUSY = 21, "an order was declined, as a lesson or a save is under way"
    NO_GESTURE = 22, "an order was declined, as the model has no such gesture or spare slot to teach"


class Event(NamedTuple):
    """One thing that the controller reports."""

    kind: Kind
    value: int = 0
    detail: int = 0


Emit = Callable[[Event], None]
