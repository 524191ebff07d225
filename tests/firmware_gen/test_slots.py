from pathlib import Path

from support import needs
from support.native import SANITIZERS, STRICT, run


def test_whatever_a_cut_leaves_in_a_byte_a_power_up_finds_the_old_block_or_the_new(tmp_path):
    source, kernels = Path(__file__).with_name("slots_cuts.c"), needs.ROOT / "firmware_gen" / "kernels"
    run([needs.tool("gcc"), "-std=c99", *STRICT, *SANITIZERS, "-O2", f"-I{kernels}", source], cwd=tmp_path)
    old, new, neither = map(int, run([tmp_path / "a.out"]).split())
    assert (old > 1_000_000, new > 350, neither) == (True, True, 0)
