"""The hand that the page draws, and its poses in the rig file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import tomlkit

from myoedge.board.rig.file import Rig
from myoedge.board.rig.servos import Angles, Safety, Servos
from myoedge.core.errors import InputError
from myoedge.core.files import write_file

USUAL_POSES: Mapping[str, Angles] = {
    "rest": (40, 40, 45, 50, 55, 90),
    "open": (0, 0, 0, 0, 0, 90),
    "fist": (140, 175, 175, 175, 175, 90),
    "flex": (20, 15, 15, 15, 15, 165),
    "extend": (20, 15, 15, 15, 15, 15),
    "pinch": (125, 110, 15, 10, 5, 90),
    "point": (140, 0, 175, 175, 175, 90),
}
"""From the thumb to the little finger, and then the wrist."""


def with_hand(rig: Rig, classes: Sequence[str], rest: int = -1) -> Rig:
    """A rig that has no servos is given six, to be drawn. Gestures of other names take the poses that are left."""
    if rig.servos:
        return rig
    poses = {name: USUAL_POSES[name.lower()] for name in ("rest", *classes) if name.lower() in USUAL_POSES}
    left = [pose for pose in USUAL_POSES.values() if pose not in poses.values()]
    if rest >= 0:
        poses[classes[rest]] = USUAL_POSES["rest"]
    poses |= dict(zip([name for name in classes if name not in poses], left, strict=False))
    safety = Safety("rest", rig.safety.electrodes, rig.safety.resume_ms)
    return replace(rig, servos=Servos(tuple(range(6)), poses, speed_dps=360.0), safety=safety)


def save_poses(path: Path, rig: Rig) -> None:
    """Write the poses that differ, and keep the file's comments and all else. A missing table is added."""
    servos, adc = rig.servos, rig.source
    assert servos
    try:
        text = path.read_text("utf-8-sig") if path.exists() else None
        document = tomlkit.parse(text or "")
    except ValueError as error:
        raise InputError(f"{path.name} cannot be edited: {error}.", "Save it as TOML in UTF-8.") from error
    if text is None:
        document["adc"] = {"chip": adc.chip, "channels": len(adc.inputs), "rate_hz": _plain(adc.rate_hz)}
        if adc.port:
            _table(document, "adc")["port"] = adc.port
    table = _table(document, "servos")
    if not table:
        table.update({"channels": list(servos.channels), "speed_dps": servos.speed_dps})
        _table(document, "safety").update({"pose": rig.safety.pose})
    poses = _table(table, "poses")
    for name, angles in servos.poses.items():
        if poses.get(name) != list(angles):
            poses[name] = [_plain(angle) for angle in angles]
    write_file(path, tomlkit.dumps(document))


def _table(parent: dict[str, object], name: str) -> dict[str, object]:
    """Keys are read in any letter case."""
    key = next((each for each in parent if each.lower() == name), name)
    if key not in parent:
        parent[key] = tomlkit.table()
    table = parent[key]
    if not isinstance(table, dict):
        raise InputError(f"{key} in the rig file is no table.", f"Write it as [{name}].")
    return table


def _plain(value: float | str) -> float | str:
    return value if isinstance(value, str) or value % 1 else int(value)
