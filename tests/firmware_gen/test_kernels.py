import pytest

from support import needs
from support.native import STRICT, run

KERNELS = needs.ROOT / "firmware_gen" / "kernels"


@pytest.mark.parametrize(
    "compiler",
    [
        ["gcc", "-std=c99"],
        ["g++", "-x", "c++", "-std=c++11"],
        ["arm-none-eabi-gcc", "-std=c99", "-mthumb", "-mcpu=cortex-m0plus"],
        ["arm-none-eabi-gcc", "-std=c99", "-mthumb", "-mcpu=cortex-m4"],
        ["avr-gcc", "-std=c99", "-mmcu=atmega328p"],
    ],
    ids=" ".join,
)
def test_all_kernels_compile_together_without_a_warning(tmp_path, compiler):
    (tmp_path / "all.c").write_text(
        "".join(f'#include "{each.name}"\n' for each in sorted(KERNELS.glob("*.h")))
    )
    run([needs.tool(compiler[0]), *compiler[1:], *STRICT, "-Os", f"-I{KERNELS}", "-c", "all.c"], cwd=tmp_path)
    assert (tmp_path / "all.o").exists()
