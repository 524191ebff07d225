"""Train an EMG gesture classifier that runs, bit for bit, on a microcontroller.

The names here are the public interface. Each is imported when it is first used.
"""

from typing import TYPE_CHECKING

from myoedge.lazy import resolve

if TYPE_CHECKING:
    from myoedge.calibration.calibrate import calibrate
    from myoedge.data.arrays import from_arrays
    from myoedge.data.load import load
    from myoedge.data.recording import Dataset, Recording
    from myoedge.data.select import select
    from myoedge.errors import CheckError, InputError, MissingToolError, MyoedgeError
    from myoedge.evaluation import evaluate
    from myoedge.firmware_gen.export import export
    from myoedge.hil.fit import fit_to_board
    from myoedge.hil.replay import replay
    from myoedge.model import Model
    from myoedge.modelfile import load_model, save_model
    from myoedge.prediction import predict
    from myoedge.quality.inspection import inspect
    from myoedge.recipe import Recipe, read_recipe
    from myoedge.simulator import simulate
    from myoedge.study.runner import run_study
    from myoedge.training import train

__all__ = [
    "CheckError", "Dataset", "InputError", "MissingToolError", "Model", "MyoedgeError", "Recipe", "Recording",
    "calibrate", "evaluate", "export", "fit_to_board", "from_arrays", "inspect", "load", "load_model",
    "predict", "read_recipe", "replay", "run_study", "save_model", "select", "simulate", "train",
]  # fmt: skip

_HOMES = {
    "calibration.calibrate": ("calibrate",),
    "data.arrays": ("from_arrays",),
    "data.load": ("load",),
    "data.recording": ("Dataset", "Recording"),
    "data.select": ("select",),
    "errors": ("CheckError", "InputError", "MissingToolError", "MyoedgeError"),
    "evaluation": ("evaluate",),
    "firmware_gen.export": ("export",),
    "hil.fit": ("fit_to_board",),
    "hil.replay": ("replay",),
    "model": ("Model",),
    "modelfile": ("load_model", "save_model"),
    "prediction": ("predict",),
    "quality.inspection": ("inspect",),
    "recipe": ("Recipe", "read_recipe"),
    "simulator": ("simulate",),
    "study.runner": ("run_study",),
    "training": ("train",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return resolve(f"myoedge.{module}:{name}")
    raise AttributeError(f"module 'myoedge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
