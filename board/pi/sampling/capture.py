"""The file that live samples are saved in. It is whole on disk up to the last quarter of a second."""

import csv
import io
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.pi.system.background import BackgroundWriter
from myoedge.board.rig.file import Adc, Imu
from myoedge.core.errors import InputError
from myoedge.core.files import as_text_cell, as_text_cells, check_not_folder, csv_text

Mark = tuple[str, int | str]
"""A frame's label and repetition, or two empty strings."""

_FLUSH_S = 0.25
_AXES = ("ax", "ay", "az", "gx", "gy", "gz")


class Capture:
    """A new CSV recording, written on a thread."""

    def __init__(
        self, path: Path, adc: Adc, imu: Imu | None, tags: Mapping[str, str], labelled: bool
    ) -> None:
        check_not_folder(path)
        if os.path.lexists(path):
            raise InputError(f"{path} exists, and a recording is never overwritten.", "Choose another name.")
        self._path, self._rate_hz = path, adc.rate_hz
        facts = {"rate_hz": f"{adc.rate_hz:.10g}"}
        columns = ["time_s", *adc.names, *(("label", "repetition") if labelled else ())]
        if imu:
            units = {
                "imu_rate_hz": imu.rate_hz,
                "counts_per_g": imu.counts_per_g,
                "counts_per_dps": imu.counts_per_dps,
            }
            facts |= {key: f"{value:g}" for key, value in units.items()}
            columns += [f"imu{sensor + 1}_{axis}" for sensor in range(len(imu.addresses)) for axis in _AXES]
        notes = [
            f"# {key}: {as_text_cells(' '.join(value.split()))}" for key, value in {**facts, **tags}.items()
        ]
        self._no_imu = [""] * (imu.values if imu else 0)
        self._text = io.StringIO()
        self._text.write("\n".join(["# myoedge recording 1", *notes, csv_text([columns])]))
        self._unsaved = 0
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("xb", buffering=0)
        except OSError as error:
            raise self._unwritable(error) from error
        self._writer = BackgroundWriter(self._save, 4096, blocking=True)
        self.frames = 0

    def write(self, batch: Batch, marks: Sequence[Mark] = ()) -> None:
        """Add frames, with a mark for each if the file is labelled."""
        imu = dict(zip(batch.imu_at.tolist(), batch.imu.tolist(), strict=True))
        marks = [(as_text_cell(label), repetition) for label, repetition in marks]
        csv.writer(self._text, lineterminator="\n").writerows(
            [
                f"{(batch.slot + row) / self._rate_hz:.6f}",
                *frame,
                *(marks[row] if marks else ()),
                *imu.get(row, self._no_imu),
            ]
            for row, frame in enumerate(batch.counts.tolist())
        )
        self.frames += len(batch.counts)
        self._unsaved += len(batch.counts)
        if self._unsaved >= _FLUSH_S * self._rate_hz:
            self.flush()

    def flush(self) -> None:
        """Hand all that has been added to the disk."""
        self._check()
        if self._unsaved:
            self._writer.put(self._text.getvalue().encode(errors="replace"))
            self._text, self._unsaved = io.StringIO(), 0

    def close(self) -> None:
        """A file with no samples is removed."""
        try:
            self.flush()
        finally:
            self._writer.close()
            self._file.close()
        if not self.frames:
            self._path.unlink()
        self._check()

    def _save(self, data: bytes) -> None:
        is_first = self._file.tell() == 0
        while data:
            data = data[self._file.write(data) :]
        os.fsync(self._file.fileno())
        if is_first:  # Or a power cut could leave the samples with no name.
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def _check(self) -> None:
        if self._writer.error:
            raise self._unwritable(self._writer.error)

    def _unwritable(self, error: Exception) -> InputError:
        cause = error.strerror if isinstance(error, OSError) else error
        return InputError(f"cannot write {self._path}: {cause}.", "Free some space, or choose another place.")
