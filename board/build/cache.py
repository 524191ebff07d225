"""Build folders, made once for the same sources and tools, and safe to ask for in parallel."""

import contextlib
import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from myoedge.files import cache_folder

_KEPT_FOLDERS = 200
_KEPT_S = 24 * 3600


def cached_build(files: Mapping[str, str], recipe: object, make: Callable[[Path], object]) -> Path:
    """The folder in which ``make`` has run on ``files``. ``repr(recipe)`` names all else that matters."""
    key = hashlib.sha256(repr((sorted(files.items()), recipe)).encode(errors="replace")).hexdigest()[:24]
    root = cache_folder("builds")
    folder = root / key
    if folder.is_dir():
        with contextlib.suppress(OSError):
            os.utime(folder)
        return folder
    # A folder gets its name only when it is whole, so an interrupted build is never mistaken for one.
    draft = root / f"{key}-{secrets.token_hex(4)}"
    try:
        draft.mkdir()
        for name, text in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8")
        make(draft)
        try:
            draft.rename(folder)
        except OSError:
            if not folder.is_dir():  # Otherwise another process was quicker.
                raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _prune(root)
    return folder


def _prune(root: Path) -> None:
    with contextlib.suppress(OSError):
        used = sorted((path.stat().st_mtime, path) for path in root.iterdir())
        for used_s, path in used[:-_KEPT_FOLDERS]:
            if used_s < time.time() - _KEPT_S:
                discarded = path.rename(path.with_name(f"old-{secrets.token_hex(8)}"))
                shutil.rmtree(discarded, ignore_errors=True)
