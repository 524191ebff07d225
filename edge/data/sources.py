"""Finding the files behind paths: in folders, and inside zip archives."""

import contextlib
import functools
import os
import re
import shutil
import zipfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

from myoedge.core.errors import InputError
from myoedge.data.kinds import UNREAD
from myoedge.data.limits import MAX_FILE_BYTES, MAX_FILES
from myoedge.data.names import natural_key

_STRAY_FOLDER = re.compile(r"[.~].*|__MACOSX|__pycache__|\$RECYCLE\.BIN", re.IGNORECASE)
_STRAY = re.compile(
    r"[.~].*|(read[-_ ]?me|licen[cs]e|copying|notice|changelog|changes|"
    r"citation|authors|requirements|sha\d+sums|md5sums|participants|dataset_description)\b.*",
    re.IGNORECASE,
)
_MAX_ZIP_RATIO = 500


@dataclass(frozen=True)
class DataFile:
    """A file on disk, or a member of a zip archive."""

    file: Path
    name: str
    """For messages and results: the path from the folder that was given."""
    size: int
    archive: zipfile.ZipFile | None = None
    member: str = ""
    given: bool = False
    """Named by the user, not found in a folder."""

    @functools.cached_property
    def path(self) -> PurePosixPath:
        """In full, with an archive standing as a folder."""
        if self.archive is None:
            return PurePosixPath(self.file.as_posix())
        return PurePosixPath(self.file.with_suffix("").as_posix(), self.member.replace("\\", "/").lstrip("/"))

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def open(self) -> IO[bytes]:
        return self.archive.open(self.member) if self.archive else self.file.open("rb")

    def read(self, most_bytes: int = MAX_FILE_BYTES) -> bytes:
        if self.size > most_bytes:
            raise too_large(self.name, self.size, most_bytes)
        with self.open() as stream:
            return stream.read()

    def beside(self, file_name: str) -> "DataFile | None":
        """Another file of the same folder."""
        name = str(PurePosixPath(self.name).with_name(file_name))
        if self.archive is None:
            file = self.file.with_name(file_name)
            return DataFile(file, name, file.stat().st_size) if file.is_file() else None
        member = str(PurePosixPath(self.member).with_name(file_name))
        info = self.archive.NameToInfo.get(member)
        return replace(self, name=name, size=info.file_size, member=member, given=False) if info else None

    def siblings(self) -> "list[DataFile]":
        """The files of its folder, itself among them, without hidden ones, a README and the like."""
        if self.archive is None:
            try:
                names = [path.name for path in self.file.parent.iterdir()]
            except OSError:
                return [self]
        else:
            folder = self.member[: self.member.rfind("/") + 1]
            inside = (
                name.removeprefix(folder) for name in self.archive.NameToInfo if name.startswith(folder)
            )
            names = [name for name in inside if name and "/" not in name]
        return list(filter(None, (self.beside(name) for name in sorted(names) if not _STRAY.fullmatch(name))))

    def copy_to(self, path: Path) -> Path:
        """For a library that opens files only by name."""
        with self.open() as stream, path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        return path


def too_large(name: str, size: int, most_bytes: int) -> InputError:
    return InputError(
        f"{name} holds {size / 2**20:,.0f} MiB, and the limit is {most_bytes / 2**20:,.0f} MiB.",
        "Check the path, or split the file.",
    )


def one_file(path: Path) -> DataFile:
    try:
        return DataFile(Path(os.path.abspath(path)), str(path), path.stat().st_size, given=True)  # noqa: PTH100
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.", "Check the path.") from error


def find_sources(
    paths: Iterable[Path], suffixes: Collection[str], stack: contextlib.ExitStack
) -> list[DataFile]:
    """The files to read, each once, in natural order. Archives stay open until ``stack`` closes."""
    roots = [one_file(path) for path in paths]
    folders = [root.file if root.file.is_dir() else root.file.parent for root in roots]
    try:
        base = Path(os.path.commonpath(folders))
    except ValueError:  # No paths, or several drives.
        base = None
    found: dict[PurePosixPath, DataFile] = {}
    for root in roots:
        before = 0
        for source in _expand(root, suffixes, stack):
            before += 1
            name = (source.file.relative_to(base) if base else source.file).as_posix()
            found.setdefault(source.path, replace(source, name=f"{name}/{source.member}".rstrip("/")))
            if len(found) > MAX_FILES:
                raise InputError(
                    f"{root.name} holds more than {MAX_FILES:,} files.", "Name a folder within it."
                )
        if not before:
            raise InputError(
                f"{root.name} holds no recordings.",
                f"These files are read: {' '.join(sorted(set(suffixes) - set(UNREAD)))}.",
            )
    return sorted(found.values(), key=lambda each: [natural_key(part) for part in each.path.parts])


def standing_apart(sources: Sequence[DataFile]) -> set[str]:
    """The names of the few found files that lie above all the others, or have an odd suffix and no number."""
    suffixes = Counter(each.suffix for each in sources)
    depth = max((len(each.path.parts) for each in sources), default=0)
    top = min((len(each.path.parts) for each in sources), default=0)
    apart = {
        each.name
        for each in sources
        if not each.given
        and (
            len(each.path.parts) == top < depth
            or (2 * suffixes[each.suffix] < len(sources) and not re.search(r"\d", each.path.stem))
        )
    }
    return apart if 2 * len(apart) <= len(sources) else set()


def _expand(root: DataFile, suffixes: Collection[str], stack: contextlib.ExitStack) -> Iterator[DataFile]:
    if root.suffix == ".zip" and not root.file.is_dir():
        yield from _members(root, suffixes, stack)
    elif not root.file.is_dir():
        if not root.file.is_file():
            raise InputError(f"{root.name} is neither a file nor a folder.", "Save the data to a file first.")
        yield root
    else:
        files = list(_walk(root.file, {*suffixes, ".zip"}))
        # An archive beside loose recordings is most often the one that they came out of.
        loose = [file for file in files if file.suffix.lower() != ".zip"]
        for file in loose or files:
            source = replace(one_file(file), given=False)
            yield from [source] if loose else _members(source, suffixes, stack)


def _walk(root: Path, suffixes: Collection[str]) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror}.", "Check its permissions.")

    seen, count = set(), 0
    for folder, folders, names in os.walk(root, onerror=refuse, followlinks=True):
        real = Path(folder).resolve()
        count += len(names)
        if count > 10 * MAX_FILES:
            raise InputError(f"{root} holds more than {MAX_FILES:,} files.", "Name a folder within it.")
        folders[:] = (
            [] if real in seen else sorted(name for name in folders if not _STRAY_FOLDER.fullmatch(name))
        )
        if real not in seen:
            files = (Path(folder, name) for name in names if not _STRAY.fullmatch(name))
            yield from (file for file in files if file.suffix.lower() in suffixes and file.is_file())
        seen.add(real)


def _members(root: DataFile, suffixes: Collection[str], stack: contextlib.ExitStack) -> Iterator[DataFile]:
    try:
        archive = stack.enter_context(zipfile.ZipFile(root.file))
    except (zipfile.BadZipFile, OSError, NotImplementedError, ValueError) as error:
        raise InputError(
            f"{root.name} is not a readable zip archive ({error}).", "Fetch it again."
        ) from error
    for info in archive.infolist():
        source = DataFile(root.file, root.name, info.file_size, archive, info.filename)
        parts = PurePosixPath(info.filename.replace("\\", "/")).parts
        if info.is_dir() or source.suffix not in suffixes:
            continue
        if _STRAY.fullmatch(parts[-1]) or any(map(_STRAY_FOLDER.fullmatch, parts)):
            continue
        if info.flag_bits & 1 or info.file_size > max(1 << 26, _MAX_ZIP_RATIO * info.compress_size):
            cause = "is encrypted" if info.flag_bits & 1 else "is packed too tightly to be a recording"
            raise InputError(f"{info.filename} in {root.name} {cause}.", "Unpack the archive first.")
        yield source
