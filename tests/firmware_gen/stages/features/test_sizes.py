"""Flash is foreseen without a compiler. benchmarks/flash_estimates.py tries every set, core and compiler."""

import pytest

from myoedge.board.build.arduino import avr_model_bytes
from myoedge.board.build.bare_metal import Toolchain
from myoedge.board.build.image import MODEL_NAME, Job
from myoedge.board.catalogue.load import find_board
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.firmware_gen.c.generate import generate_c
from support import needs
from support.models import small_model

models = pytest.mark.parametrize(
    ("name", "teachable"), [("compact", False), ("ar-rms", False), ("ninapro-3", False), ("hudgins", True)]
)


@models
def test_the_estimate_is_within_a_fifth_of_the_built_size(name, teachable):
    pytest.importorskip("ziglang")
    model = small_model({"features.names": [name], "teaching.enabled": teachable})
    tools = Toolchain(find_board("emu-m4"), "ziglang")
    objects = tools.compile(generate_c(model, "hand"), ["hand.c"])
    built, _ = tools.size(objects, ["hand_init", "hand_push", "hand_step"])
    assert footprint(model).flash_bytes == pytest.approx(built, rel=0.2)


@models
def test_so_it_is_on_an_avr(name, teachable):
    needs.tool("avr-gcc")
    model = small_model({"features.names": [name], "teaching.enabled": teachable})
    built = avr_model_bytes(Job(find_board("mega"), generate_c(model, MODEL_NAME), {}))
    assert footprint(model, avr=True).flash_bytes == pytest.approx(built, rel=0.2)
