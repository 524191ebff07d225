"""The headers that make a model answer the link protocol."""

from pathlib import Path


def link_files() -> dict[str, str]:
    """Each header's text, by its name. ``myoedge_link.h`` includes the others."""
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("*.h"))}
