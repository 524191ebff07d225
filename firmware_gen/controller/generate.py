"""The controller and its hand as C headers. They need no ``.c`` file but the model's."""

import dataclasses
from pathlib import Path

from myoedge.controller import button, controller
from myoedge.controller.events import Kind, Reason, State
from myoedge.controller.hand import Hand
from myoedge.controller.motion import KEEP, Pose
from myoedge.controller.rules import VERDICT_MS, Rules, most_bridged, silence_ms
from myoedge.firmware_gen.c.generate import kernel_files
from myoedge.firmware_gen.emit import text
from myoedge.firmware_gen.emit.templates import templates_of
from myoedge.model import Model

_TEMPLATES = templates_of("myoedge.firmware_gen.controller")
_LONGEST_MS = 30_000
"""Of any wait, since the C's clock has 16 bits."""


def generate_controller(
    model: Model, name: str, hand: Hand | None = None, rules: Rules | None = None
) -> dict[str, str]:
    """``name_controller.h`` and all that it includes beside the model, by file name. A hand brings its own rules."""
    if model.front.is_table:
        return {}
    rules = hand.rules if hand else rules or Rules()
    times = {
        "RELAX_MS": rules.relax_ms, "REACTION_MS": rules.reaction_ms, "HOLD_MS": rules.hold_ms,
        "VERDICT_MS": VERDICT_MS, "BOUNCE_MS": button.BOUNCE_MS, "PRESSES_MS": button.PRESSES_MS,
        "MOST_PRESSES": button.MOST_PRESSES, "UNDO_MS": button.UNDO_MS, "FORGET_MS": button.FORGET_MS,
        "STUCK_MS": button.STUCK_MS, "SLOW_BLINK_MS": controller.SLOW_BLINK_MS,
        "FAST_BLINK_MS": controller.FAST_BLINK_MS,
    }  # fmt: skip
    header = _TEMPLATES.get_template("controller.h.j2").render(
        name=text.checked_name(name), NAME=name.upper(), hand=hand, plan=controller.plan_controller(model, rules),
        teachable=model.learner is not None, times=times, longest_ms=_LONGEST_MS,
        silence_ms=silence_ms(model.rate_hz), bridged=min(most_bridged(model.rate_hz), 0x7FFF),
    )  # fmt: skip
    groups = {"STATE": list(State), "REASON": list(Reason), "EVENT": list(Kind)}
    return {
        f"{name}_controller.h": header,
        "myoedge_events.h": _TEMPLATES.get_template("events.h.j2").render(groups=groups),
        **_headers("controller", *(("button", "prompts") if model.learner else ())),
        **(generate_hand(hand, name) if hand else {}),
    }


def _headers(*names: str) -> dict[str, str]:
    paths = (Path(__file__).with_name(f"myoedge_{name}.h") for name in names)
    return {path.name: path.read_text("utf-8") for path in paths} | kernel_files(["myoedge_base.h"])


def generate_hand(hand: Hand, name: str) -> dict[str, str]:
    """``name_servos.h`` and the kernels that it includes, by file name."""
    prefix = f"{text.checked_name(name)}_servos"
    users: dict[Pose, list[str]] = {pose: [] for poses in hand.poses for pose in poses}
    for grip, poses in zip(hand.grips or ("",), hand.poses, strict=True):
        for gesture, pose in zip(hand.classes, poses, strict=True):
            users[pose].append(text.string(f"{gesture} in {grip}" if grip else gesture))
    rows = {pose: row for row, pose in enumerate(users, 2)}
    named = [(hand.start_pose, ["at power-up"]), (hand.fault_pose, ["on a fault"]), *users.items()]
    header = _TEMPLATES.get_template("servos.h.j2").render(
        name=name,
        prefix=prefix,
        PREFIX=prefix.upper(),
        hand=hand,
        limits=text.table(
            "int32_t", f"{prefix}_limits", [dataclasses.astuple(joint) for joint in hand.joints],
            "For each servo: reach, gain, reach on a fault, pulse, slope and the two end stops.",
        ),
        poses=[
            (", ".join("MYOEDGE_KEEP" if angle == KEEP else text.literal(angle) for angle in pose), names)
            for pose, names in named
        ],
        rows=text.table(
            "uint16_t", f"{prefix}_rows", [[rows[pose] for pose in poses] or [0] for poses in hand.poses],
            "For each grip, each class's row of the poses.",
        ),
    )  # fmt: skip
    return {f"{prefix}.h": header} | _headers("servos", "joints")
