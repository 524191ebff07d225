"""From a rig file's degrees and milliseconds to the integers of a hand."""

import math
from collections.abc import Iterator

from myoedge.arguments import ModelLike, as_model
from myoedge.board.rig.file import Rig, read_rig
from myoedge.board.rig.servos import Angles, Safety, Servos
from myoedge.controller.actuator import PULSE_BITS, Wiring
from myoedge.controller.controller import plan_controller
from myoedge.controller.hand import Hand
from myoedge.controller.motion import FINE, KEEP, MOST_REACH, Joint, Pose
from myoedge.controller.rules import Plan
from myoedge.core.errors import InputError, errors_within
from myoedge.core.files import PathLike
from myoedge.firmware_gen.emit.text import pin_name

_PERIOD_MS = 20.0
"""Of the servos' pulses: the pace of a hand that has no model."""
_DRIVER = "PCA9685", round(122 / 25 * (1 << PULSE_BITS))
"""The chip, and its tick: a 4,096th of its period at 50 Hz, or 122 cycles of its 25 MHz oscillator."""


def plan_hand(model: ModelLike | None, rig: Rig | PathLike) -> Hand:
    """The rig's servos, following this model's decisions. With no model they know only their safe state."""
    model = None if model is None else as_model(model)
    if not isinstance(rig, Rig):
        read = read_rig(rig)
        with errors_within(rig):
            return plan_hand(model, read)
    servos, safety = rig.servos, rig.safety
    if servos is None:
        raise InputError("the rig has no [servos] table.", "Add one with pins or channels, and poses.")
    if model and model.front.is_table:
        raise InputError(
            "the model reads rows of features, so it sets no pace for servos.", "Train on recordings."
        )
    classes, step_ms = (model.classes, model.geometry.step_ms) if model else ((), _PERIOD_MS)
    if model and servos.next_grip not in (None, *classes):
        raise InputError(
            f"servos.next_grip is {servos.next_grip!r}, which is none of the model's gestures.",
            f"Choose from: {', '.join(classes)}.",
        )
    grips = [{**servos.poses, **poses} for poses in list(servos.grips.values()) or [{}]]
    plan = plan_controller(model, rig.rules) if model else Plan(rig.rules, 0, -1, 1000 / _PERIOD_MS, 1, 0)
    return Hand(
        classes,
        step_ms,
        tuple(_joints(servos, safety, step_ms)),
        Wiring(servos.channels, servos.address, tuple(pin_name(str(pin)) for pin in servos.pins), *_DRIVER),
        start_pose=_pose(servos, servos.poses[servos.start or safety.pose]),
        fault_pose=_pose(servos, servos.poses[safety.pose] if safety.on_fault == "pose" else None),
        poses=tuple(tuple(_pose(servos, poses.get(name)) for name in classes) for poses in grips),
        grips=tuple(servos.grips),
        next_grip=classes.index(servos.next_grip) if servos.next_grip in classes else -1,
        rest=plan.rest,
        proportional=model is not None and "speed" not in model.legend.unused,
        on_fault=safety.on_fault,
        resume=plan.resume,
        stagger=min(math.ceil(round(servos.stagger_ms / step_ms, 6)), 0xFFFF // len(servos.channels)),
        heeds_faults=safety.electrodes,
        notes=tuple(_notes(servos, safety, classes)),
        rules=rig.rules,
    )


def _joints(servos: Servos, safety: Safety, step_ms: float) -> Iterator[Joint]:
    def reach(speed_dps: float) -> int:
        return min(max(round(speed_dps * step_ms / 10 * (1 << FINE)), 1), MOST_REACH)

    speeds = servos.each("speed_dps", servos.speed_dps)
    limits = zip(speeds, servos.travels_deg, servos.pulse_pairs_us, servos.end_stops_deg, strict=True)
    for speed, travel, (first, last), (low, high) in limits:
        yield Joint(
            reach(speed),
            reach(speed * step_ms / max(servos.soft_start_ms, step_ms)),
            reach(safety.speed_dps) if safety.speed_dps else MOST_REACH,
            round(first * (1 << PULSE_BITS)),
            round((last - first) * (1 << PULSE_BITS) / (100 * travel)),
            round(100 * low),
            round(100 * high),
        )


def _pose(servos: Servos, angles: Angles | None) -> Pose:
    """Within the end stops. A joint only ever moves towards a pose, so it stays within them too."""
    return tuple(
        KEEP if isinstance(angle, str) else round(100 * min(max(angle, low), high))
        for angle, (low, high) in zip(
            angles or servos.each("poses", "keep"), servos.end_stops_deg, strict=True
        )
    )


def _notes(servos: Servos, safety: Safety, classes: tuple[str, ...]) -> Iterator[str]:
    for name in dict.fromkeys(name for _, name, _ in servos.all_poses()):
        if classes and name not in (*classes, safety.pose, servos.start):
            yield f"the pose {name!r} is for none of the model's gestures: {', '.join(classes)}."
    for key, _, angles in servos.all_poses():
        for channel, angle, (low, high) in zip(servos.channels, angles, servos.end_stops_deg, strict=True):
            if angle != "keep" and not low <= angle <= high:
                stop = min(max(angle, low), high)
                yield f"{key} asks {angle:g} degrees of servo {channel}, which its end stop holds at {stop:g}."
