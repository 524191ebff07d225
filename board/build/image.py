"""What a builder is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.catalogue.board import Board
from myoedge.board.firmware.sources import config_file
from myoedge.core.errors import InputError
from myoedge.firmware_gen.link.files import link_files

MODEL_NAME = "model"
"""The C name of the model in the link firmware."""


@dataclass(frozen=True)
class Job:
    board: Board
    sources: Mapping[str, str]
    """The generated C of a model named ``MODEL_NAME``."""
    settings: Mapping[str, int | str]
    """Of the link firmware, for ``config_file``."""
    compiler: str | None = None
    stack_bytes: int = 0
    """An estimate of the RAM that the firmware needs beside its variables."""

    @property
    def calls(self) -> list[str]:
        """What a product calls. The self-test and the observer are not counted in a model's size."""
        names = [f"{MODEL_NAME}_{call}" for call in ("init", "push", "step", "imu")]
        return [name for name in names if f"{name}(" in self.sources[f"{MODEL_NAME}.c"]]

    def files(self, model_flash_bytes: int = 0) -> dict[str, str]:
        """The model, the link's headers and ``myoedge_config.h``, which tells the device its model's size."""
        settings = {**self.settings, "MODEL_FLASH_BYTES": model_flash_bytes}
        return {**self.sources, **link_files(), **config_file(self.board, MODEL_NAME, settings)}


@dataclass(frozen=True)
class Image:
    path: Path
    """An ELF file or a native program. Other forms of it lie in the same folder."""
    compiler: str
    flash_bytes: int | None = None
    """Of the whole firmware, link and start-up code included."""
    ram_bytes: int | None = None
    """Of the whole firmware, without its stack."""

    def form(self, suffix: str) -> Path:
        """The same firmware as another kind of file, such as ``.hex``."""
        if not (path := self.path.with_suffix(suffix)).exists():
            raise InputError(
                f"{self.compiler} made no {suffix} file for this board.", "Choose another uploader."
            )
        return path
