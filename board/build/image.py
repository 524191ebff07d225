"""What a builder is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.catalogue.board import Board
from myoedge.board.firmware.sources import config_file
from myoedge.firmware_gen.link.files import link_files

MODEL_NAME = "model"
"""The C name of the model in the link firmware."""


@dataclass(frozen=True)
class Job:
    board: Board
    sources: Mapping[str, str]
    """The generated C of a model named ``MODEL_NAME``."""
    settings: Mapping[str, int]
    """Of the link firmware, for ``config_file``."""
    compiler: str | None = None

    def files(self, model_flash_bytes: int = 0) -> dict[str, str]:
        """The model, the link's headers and ``myoedge_config.h``, which tells the device its model's size."""
        settings = {**self.settings, "MODEL_FLASH_BYTES": model_flash_bytes}
        return {
            **self.sources,
            **link_files(),
            **config_file(self.board, MODEL_NAME, settings),
        }


@dataclass(frozen=True)
class Image:
    path: Path
    """An ELF file or a native program. Other forms of it lie in the same folder."""
    compiler: str
    flash_bytes: int | None = None
    """Of the whole firmware, link and start-up code included."""
    ram_bytes: int | None = None
    """Of the whole firmware, without its stack."""
