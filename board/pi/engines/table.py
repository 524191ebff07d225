"""The engines by name, and the choice among them."""

import contextlib

from myoedge.board.pi.engines.base import Engine
from myoedge.board.pi.sampling.acquisition import Log
from myoedge.core.errors import MyoedgeError, unknown
from myoedge.core.lazy import resolve
from myoedge.model import Model

ENGINES = {
    "c": "myoedge.board.pi.engines.native:NativeEngine",
    "tflite": "myoedge.board.pi.engines.tflite:TfliteEngine",
    "reference": "myoedge.board.pi.engines.reference:ReferenceEngine",
}


def open_engine(model: Model, name: str | None, log: Log) -> Engine:
    """With no name, the first that works for this model on this machine."""
    if name is not None:
        if name.lower() not in ENGINES:
            raise unknown("engine", name, ENGINES)
        engine: Engine = resolve(ENGINES[name.lower()])(model)
        return engine
    try:
        return open_engine(model, "c", log)
    except MyoedgeError as error:
        log(f"note: a slower engine is used, because {error.one_line}")
    with contextlib.suppress(MyoedgeError):
        return open_engine(model, "tflite", log)
    return open_engine(model, "reference", log)
