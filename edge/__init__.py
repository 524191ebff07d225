"""Train an EMG gesture classifier that runs, bit for bit, on a microcontroller.

The names here are the public interface. Each is imported when it is first used.
"""

import sys
from typing import TYPE_CHECKING

from myoedge.core.lazy import resolve
from myoedge.core.version import __version__ as __version__
from myoedge.moved import Forwarder

if TYPE_CHECKING:
    from myoedge.adaptation.adjustment import adjust
    from myoedge.adaptation.calibration import calibrate
    from myoedge.board.rig.hand import plan_hand
    from myoedge.controller.movement import move_hand
    from myoedge.core.errors import CheckError, InputError, MissingToolError, MyoedgeError
    from myoedge.data.arrays import from_arrays
    from myoedge.data.load import load
    from myoedge.data.recording import Dataset, Recording
    from myoedge.data.select import select
    from myoedge.data.simulator import simulate
    from myoedge.evaluation.prediction import predict
    from myoedge.evaluation.scoring import evaluate
    from myoedge.firmware_gen.export import export
    from myoedge.hil.replay.run import replay
    from myoedge.hil.replay.table import ReplayTable, replay_all
    from myoedge.hil.search.fit import fit_to_board
    from myoedge.hil.studies import run_study
    from myoedge.hil.teaching.lesson import teach
    from myoedge.hil.teaching.transfer import pull_parameters, push_parameters
    from myoedge.importing.network import import_network
    from myoedge.model import Model
    from myoedge.modelfile import load_model, save_model
    from myoedge.quality.inspection import inspect
    from myoedge.recipe import Recipe, read_recipe
    from myoedge.training.trainer import train

__all__ = [
    "CheckError",
    "Dataset",
    "InputError",
    "MissingToolError",
    "Model",
    "MyoedgeError",
    "Recipe",
    "Recording",
    "ReplayTable",
    "adjust", "calibrate",
    "evaluate",
    "export",
    "fit_to_board",
    "from_arrays",
    "import_network",
    "inspect",
    "load",
    "load_model",
    "move_hand",
    "plan_hand",
    "predict",
    "pull_parameters",
    "push_parameters",
    "read_recipe",
    "replay",
    "replay_all",
    "run_study",
    "save_model",
    "select",
    "simulate",
    "teach", "train",
]  # fmt: skip

_HOMES = {
    "adaptation.adjustment": ("adjust",),
    "adaptation.calibration": ("calibrate",),
    "board.rig.hand": ("plan_hand",),
    "controller.movement": ("move_hand",),
    "core.errors": ("CheckError", "InputError", "MissingToolError", "MyoedgeError"),
    "data.arrays": ("from_arrays",),
    "data.load": ("load",),
    "data.recording": ("Dataset", "Recording"),
    "data.select": ("select",),
    "data.simulator": ("simulate",),
    "evaluation.prediction": ("predict",),
    "evaluation.scoring": ("evaluate",),
    "firmware_gen.export": ("export",),
    "hil.replay.run": ("replay",),
    "hil.replay.table": ("ReplayTable", "replay_all"),
    "hil.search.fit": ("fit_to_board",),
    "hil.studies": ("run_study",),
    "hil.teaching.lesson": ("teach",),
    "hil.teaching.transfer": ("pull_parameters", "push_parameters"),
    "importing.network": ("import_network",),
    "model": ("Model",),
    "modelfile": ("load_model", "save_model"),
    "quality.inspection": ("inspect",),
    "recipe": ("Recipe", "read_recipe"),
    "training.trainer": ("train",),
}

sys.meta_path.insert(0, Forwarder())


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return resolve(f"myoedge.{module}:{name}")
    raise AttributeError(f"module 'myoedge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
