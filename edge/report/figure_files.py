"""A figure as a file for a paper: SVG, PDF or PNG."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from myoedge.core.errors import InputError
from myoedge.core.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {"Software": None}}
"""Metadata with which the same figure gives the same bytes."""
_PNG_DPI = 200


def figure_format(name: PathLike) -> str:
    """``svg``, ``pdf`` or ``png``, from that word or from a file's name."""
    found = (Path(name).suffix or str(name)).lower().removeprefix(".")
    if found not in _UNDATED:
        raise InputError(f"cannot save a figure as {name}.", "Use svg, pdf or png.")
    return found


def figure_bytes(figure: "Figure", format: str, dpi: int = _PNG_DPI) -> bytes:
    """Text stays text in an SVG, and a PDF embeds TrueType fonts, as publishers ask."""
    import matplotlib

    stream = io.BytesIO()
    with (
        warnings.catch_warnings(),
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "myoedge", "pdf.fonttype": 42}),
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # A script that the font lacks.
        figure.savefig(stream, format=format, dpi=dpi, metadata=_UNDATED[format])
    return stream.getvalue()
