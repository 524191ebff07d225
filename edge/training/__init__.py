"""From labelled recordings to a model."""

from myoedge.moved import names_from

__getattr__ = names_from("myoedge.training.trainer")
