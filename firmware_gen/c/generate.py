"""A model as C source files."""

import re
from collections.abc import Iterable

from myoedge.core.decision import FAULT_CAUSES
from myoedge.firmware_gen.c import selftest
from myoedge.firmware_gen.c.assembly import assemble
from myoedge.firmware_gen.c.decision import decision_members
from myoedge.firmware_gen.emit import text
from myoedge.firmware_gen.emit.kernels import kernel_source
from myoedge.firmware_gen.emit.part import Part
from myoedge.firmware_gen.emit.templates import templates_of
from myoedge.model import Model

_TEMPLATES = templates_of("myoedge.firmware_gen.c", lstrip_blocks=True)
_GLUE_KERNELS = ("myoedge_control.h", "myoedge_selftest.h")


def generate_c(model: Model, name: str, classifier_part: Part | None = None) -> dict[str, str]:
    """``name.h``, ``name.c``, the kernels that they include and a CMake file, by file name."""
    assembly = assemble(model, text.checked_name(name), classifier_part)
    kernels = sorted({*_GLUE_KERNELS, *(kernel for part in assembly.parts for kernel in part.kernels)})
    first, added = decision_members(model.legend, name)
    values = {
        "name": name,
        "NAME": name.upper(),
        "model": model,
        "front": model.front,
        "assembly": assembly,
        "context": assembly.context,
        "fields": assembly.fields(model.channels),
        "first_members": first,
        "added_members": added,
        "kernels": kernels,
        "class_macros": _class_macros(model.classes),
        "fault_causes": FAULT_CAUSES,
        "self_test": selftest.plan_self_test(model),
        "imu_noise": (selftest.IMU_EVERY, selftest.IMU_SHIFT),
        "scale": model.front.scale.describe().replace("*/", "* /").replace("/*", "/ *"),
    }
    outputs = {f"{name}.h": "model.h.j2", f"{name}.c": "model.c.j2", "CMakeLists.txt": "CMakeLists.txt.j2"}
    files = {path: _TEMPLATES.get_template(template).render(values) for path, template in outputs.items()}
    return files | kernel_files(kernels)


def kernel_files(names: Iterable[str]) -> dict[str, str]:
    """These kernels, and all that they include."""
    files: dict[str, str] = {}
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name not in files:
            files[name] = kernel_source(name)
            waiting += re.findall(r'^#include "(.+?)"', files[name], re.MULTILINE)
    return dict(sorted(files.items()))


def _class_macros(classes: Iterable[str]) -> list[str]:
    """A distinct identifier for each class, whatever its name holds."""
    macros: list[str] = []
    for index, label in enumerate(classes):
        macro = text.identifier(label).upper()[:40] or str(index)
        while macro in macros:
            macro += f"_{index}"
        macros.append(macro)
    return macros
