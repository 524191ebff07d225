"""Playing recordings through a board."""

from myoedge.moved import names_from

__getattr__ = names_from("myoedge.hil.replay.run")
