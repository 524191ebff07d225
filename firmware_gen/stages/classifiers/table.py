"""For each stored form of classifier, the function from it and a ``Context`` to its ``Part``."""

from myoedge.classifiers.base import Classifier
from myoedge.classifiers.srda import Projected
from myoedge.core.lazy import resolve
from myoedge.firmware_gen.emit.part import Context, Part
from myoedge.firmware_gen.stages.classifiers import projected

_HERE = "myoedge.firmware_gen.stages.classifiers"

PARTS = {
    "linear": f"{_HERE}.linear:part",
    "svm": f"{_HERE}.svm:part",
    "knn": f"{_HERE}.knn:part",
    "trees": f"{_HERE}.trees:part",
    "bags": f"{_HERE}.trees:bags_part",
    "cnn": f"{_HERE}.cnn.part:part",
    "mlp": f"{_HERE}.perceptron:part",
    "quadratic": f"{_HERE}.quadratic:part",
    "imported": f"{_HERE}.imported.part:part",
}


def part_of(classifier: Classifier, context: Context) -> Part:
    """A classifier's C. A projection wraps that of the classifier behind it."""
    if isinstance(classifier, Projected):
        return projected.part(classifier, context, part_of)
    part: Part = resolve(PARTS[classifier.stored_as])(classifier, context)
    return part
