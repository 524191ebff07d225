"""What a model makes of recordings: its decisions, and how good they are."""

from myoedge.moved import names_from

__getattr__ = names_from("myoedge.evaluation.scoring")
