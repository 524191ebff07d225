"""For each stored form of classifier, the function from it and a ``Context`` to its ``Part``."""

_HERE = "myoedge.firmware_gen.classifiers"

PARTS = {
    "linear": f"{_HERE}.linear:part",
    "cnn": f"{_HERE}.cnn:part",
}
