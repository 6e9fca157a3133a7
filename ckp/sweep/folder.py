"""A sweep's folder: its settings, its rows, and the checkpoint that a killed sweep resumes from.

Rows are appended in a fixed order. The checkpoint names a length of the rows' file that is safely
on disk, with the sums of exactly those rows. Resuming cuts off whatever lies beyond it.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import filelock
import numpy as np

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.files import write_file
from ckp.formats.strict_json import read_json
from ckp.sweep.chunk import HEADER, Solved
from ckp.sweep.settings import Settings
from ckp.sweep.summary import SUMS

SUMMARY = "summary.csv"
_RESULTS = "results.csv"
_SETTINGS = "settings.json"
_CHECKPOINT = "checkpoint.json"
_LOCK = ".lock"
_CHECKPOINT_SECONDS = 1.0


class Results:
    """The rows so far: `done` instances, and their `sums` by set."""

    def __init__(self, folder: Path, settings: Settings, file: BinaryIO) -> None:
        self._checkpoint, self._file = folder / _CHECKPOINT, file
        self.done = size = 0
        self.sums = {name: np.zeros((len(settings.variants), SUMS)) for name in settings.sets}
        if self._checkpoint.exists():
            size = self._restore(settings.total)
        file.truncate(size)
        file.seek(size)
        if not size:
            file.write(HEADER)
        self._saved = time.monotonic()

    def add(self, solved: Solved) -> None:
        self._file.write(solved.rows)
        self.done += solved.instances
        self.sums[solved.name] += solved.sums
        if time.monotonic() - self._saved >= _CHECKPOINT_SECONDS:
            self.save()

    def save(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        sums = {name: sums.tolist() for name, sums in self.sums.items()}
        state = {"format": fields.FORMAT, "done": self.done, "bytes": self._file.tell()}
        write_file(self._checkpoint, json.dumps(state | {"sums": sums}))
        self._saved = time.monotonic()

    def _restore(self, total: int) -> int:
        try:
            state = read_json(self._checkpoint)
            self.done = fields.count(state["done"], "done", high=total)
            for name, sums in self.sums.items():
                sums += np.array(state["sums"][name], dtype=float).reshape(sums.shape)
            return fields.count(state["bytes"], "bytes", high=self._file.seek(0, os.SEEK_END))
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{self._checkpoint} is damaged, or {_RESULTS} has lost rows. "
                f"Delete {_CHECKPOINT} to run the sweep from its start"
            ) from None


@contextmanager
def open_results(folder: Path, settings: Settings) -> Iterator[Results]:
    """Start or resume a sweep. A folder with other results, or one in use, is refused."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: cannot make the folder: {error}") from None
    with _locked(folder):
        _claim(folder, settings)
        with open(folder / _RESULTS, "a+b") as file:
            results = Results(folder, settings, file)
            yield results
            # Not after an error, which may have come between a chunk's rows and its sums.
            results.save()


def _claim(folder: Path, settings: Settings) -> None:
    text = json.dumps(settings.to_dict(), indent=2) + "\n"
    if not (folder / _SETTINGS).exists():
        for name in (_RESULTS, SUMMARY, _CHECKPOINT):
            if (folder / name).exists():
                raise InputError(f"{folder} holds a {name} but no {_SETTINGS}. Use a new folder")
        write_file(folder / _SETTINGS, text)
        return
    found = read_json(folder / _SETTINGS)
    for key, wanted in json.loads(text).items():
        there = found.get(key) if isinstance(found, dict) else None
        if there != wanted and key != "version":
            detail = f": {fields.shown(there)} there, {fields.shown(wanted)} now"
            raise InputError(
                f"{folder} holds a sweep with different settings "
                f"({key}{'' if key == 'ranges' else detail}). Use a new folder"
            )


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep out other processes and threads. The lock ends with this process, however it dies."""
    lock = filelock.FileLock(folder / _LOCK)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{folder}: another sweep is running in this folder") from None
    except (OSError, NotImplementedError):
        pass  # a file system without locks, as on some clusters
    try:
        yield
    finally:
        lock.release()
