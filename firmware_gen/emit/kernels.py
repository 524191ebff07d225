"""The kernels' source, and constants of the structs that they declare."""

import functools
import re
from collections.abc import Mapping
from importlib import resources


@functools.cache
def kernel_source(name: str) -> str:
    """One file of ``kernels/``."""
    return (resources.files("myoedge.firmware_gen") / "kernels" / name).read_text("utf-8")


def struct_constant(kernel: str, ctype: str, name: str, values: Mapping[str, object]) -> str:
    """A constant with a value for each member, in the order that the kernel declares. Other values are left out.

    C++ has no designated initialisers before C++20, so each member is named in a comment.
    """
    source = re.sub(r"/\*.*?\*/", "", kernel_source(kernel), flags=re.DOTALL)
    (body,) = re.findall(rf"typedef struct {{([^}}]*)}} {ctype};", source)
    lines = "".join(f"    {values[member]}, /* {member} */\n" for member in re.findall(r"(\w+)[,;]", body))
    return f"const {ctype} {name} = {{\n{lines}}};\n"
