"""A planned hand as one C header, which needs nothing of the model's but its decisions."""

import dataclasses

from myoedge.controller.hand import KEEP, Hand, Pose
from myoedge.firmware_gen.c.generate import kernel_files
from myoedge.firmware_gen.emit import text
from myoedge.firmware_gen.emit.templates import templates_of

_TEMPLATES = templates_of("myoedge.firmware_gen.controller")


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
    return {f"{prefix}.h": header} | kernel_files(["myoedge_servos.h"])
