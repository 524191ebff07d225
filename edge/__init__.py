"""Train an EMG gesture classifier that runs, bit for bit, on a microcontroller.

The names here are the public interface. Each is imported when it is first used.
"""

import sys
from typing import TYPE_CHECKING

from myoedge.core.lazy import resolve
from myoedge.core.version import __version__ as __version__
from myoedge.moved import Forwarder

if TYPE_CHECKING:
    from myoedge.adaptation.adjustment import adjust as adjust
    from myoedge.adaptation.calibration import calibrate as calibrate
    from myoedge.board.rig.hand import plan_hand as plan_hand
    from myoedge.controller.movement import move_hand as move_hand
    from myoedge.core.errors import CheckError as CheckError
    from myoedge.core.errors import InputError as InputError
    from myoedge.core.errors import MissingToolError as MissingToolError
    from myoedge.core.errors import MyoedgeError as MyoedgeError
    from myoedge.data.arrays import from_arrays as from_arrays
    from myoedge.data.load import load as load
    from myoedge.data.recording import Dataset as Dataset
    from myoedge.data.recording import Recording as Recording
    from myoedge.data.select import select as select
    from myoedge.data.simulator import simulate as simulate
    from myoedge.evaluation.prediction import predict as predict
    from myoedge.evaluation.scoring import evaluate as evaluate
    from myoedge.firmware_gen.export import export as export
    from myoedge.hil.replay.run import replay as replay
    from myoedge.hil.replay.table import ReplayTable as ReplayTable
    from myoedge.hil.replay.table import replay_all as replay_all
    from myoedge.hil.search.fit import fit_to_board as fit_to_board
    from myoedge.hil.studies import run_study as run_study
    from myoedge.hil.teaching.lesson import teach as teach
    from myoedge.hil.teaching.transfer import pull_parameters as pull_parameters
    from myoedge.hil.teaching.transfer import push_parameters as push_parameters
    from myoedge.importing.network import import_network as import_network
    from myoedge.model import Model as Model
    from myoedge.modelfile import load_model as load_model
    from myoedge.modelfile import save_model as save_model
    from myoedge.quality.inspection import inspect as inspect
    from myoedge.recipe import Recipe as Recipe
    from myoedge.recipe import read_recipe as read_recipe
    from myoedge.training.trainer import train as train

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
__all__ = sorted(name for names in _HOMES.values() for name in names)

sys.meta_path.insert(0, Forwarder())


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return resolve(f"myoedge.{module}:{name}")
    raise AttributeError(f"module 'myoedge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
