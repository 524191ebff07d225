"""What only just fitted an Uno still builds. The pinned sizes are those of Debian's avr-gcc and Arduino core."""

from dataclasses import replace

import pytest

import myoedge
from myoedge.board.build.program import build_program
from myoedge.board.catalogue.load import find_board
from support import uno

CASES = {"teachable": None, "teachable-pins": "pins", "steadiest-pca9685": "pca9685", "unsteadied": None}


@pytest.mark.slow
@pytest.mark.parametrize("sketch", ["live", "hil"])
@pytest.mark.parametrize("name", CASES)
def test_a_sketch_fits_the_flash_and_the_ram_that_it_took_and_works(pinned, later, counts, name, sketch):
    uno.bench()
    model = myoedge.load_model(later / "uno" / f"{name.partition('-')[0]}.myo")
    hand = CASES[name] and myoedge.plan_hand(model, later / "uno" / f"{CASES[name]}.toml")

    def sizes():
        image = build_program(find_board("uno"), model, sketch, hand=hand).image
        return {"flash": image.flash_bytes, "ram": image.ram_bytes}

    then = pinned(f"size-{sketch}-{name}-2", sizes)
    image = build_program(
        replace(find_board("uno"), flash_bytes=then["flash"]), model, sketch, hand=hand
    ).image
    assert image.flash_bytes <= then["flash"] and image.ram_bytes <= then["ram"]
    if sketch == "live":
        lines = uno.played(image.form(".hex"), counts[1000:1500]).serial.decode().splitlines()
        labels = [line.partition("\t")[0] for line in lines if line[0] != "#"][:20]
        assert labels == [(*model.classes, "-")[each] for each in model.decide(counts[1000:1500]).labels[:20]]
