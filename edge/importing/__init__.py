"""From a user's own network to a model."""

from myoedge.moved import names_from

__getattr__ = names_from("myoedge.importing.network")
