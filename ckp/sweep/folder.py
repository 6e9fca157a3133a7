"""A sweep's folder: its settings, its rows, and the checkpoint that a killed sweep resumes from.

Rows are appended in a fixed order. The checkpoint names a length of the rows' file that is safely
on disk, with the sums of exactly those rows. Resuming cuts off whatever lies beyond it.
"""

import itertools
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import filelock
import numpy as np

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.files import write_file
from ckp.formats.strict_json import read_json
from ckp.sweep.chunk import Solved
from ckp.sweep.ranges import Ranges
from ckp.sweep.rows import csv_lines, read_answers
from ckp.sweep.settings import Settings
from ckp.sweep.standings import Standings
from ckp.sweep.summary import Findings, Sums, summarise

SUMMARY = "summary.csv"
PAIRS = "pairs.csv"
_RESULTS = "results.csv"
_SETTINGS = "settings.json"
_CHECKPOINT = "checkpoint.json"
_LOCK = ".lock"
_CHECKPOINT_SECONDS = 1.0

# Settings that are too long to show, and what a difference in each means.
_CHANGES = {
    "ranges": "ranges",
    "instances": "the instance files differ",
    "code": "the code of a method has changed",
}


class Results:
    """The rows so far: `done` instances, their `sums` by set, and their `standings`."""

    def __init__(self, folder: Path, settings: Settings, file: BinaryIO) -> None:
        self._folder, self._settings, self._file = folder, settings, file
        variants = len(settings.variants)
        self.done = 0
        self.sums = {name: np.zeros((variants, len(Sums._fields))) for name in settings.sets}
        self.standings = Standings.blank(variants)
        size = self._restore() if (folder / _CHECKPOINT).exists() else 0
        file.truncate(size)
        file.seek(size)
        if not size:
            file.write(csv_lines([settings.columns]))
        self._saved = time.monotonic()

    def add(self, solved: Solved) -> None:
        self._file.write(solved.rows)
        self.done += solved.instances
        self.sums[solved.name] += solved.sums
        self.standings.add(solved.standings)
        if time.monotonic() - self._saved >= _CHECKPOINT_SECONDS:
            self._save()

    def finish(self) -> Findings:
        self._save()
        return summarise(self._settings, self.sums, self.standings)

    def _save(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        state = {
            "format": fields.FORMAT,
            "done": self.done,
            "bytes": self._file.tell(),
            "sums": {name: sums.tolist() for name, sums in self.sums.items()},
            "standings": [counts.tolist() for counts in self.standings],
        }
        write_file(self._folder / _CHECKPOINT, json.dumps(state))
        self._saved = time.monotonic()

    def _restore(self) -> int:
        """Take up the checkpoint. Returns the length of the rows that it covers."""
        try:
            state = read_json(self._folder / _CHECKPOINT)
            self.done = fields.count(state["done"], "done", high=self._settings.total)
            size = fields.count(state["bytes"], "bytes", high=self._file.seek(0, os.SEEK_END))
            for name, sums in self.sums.items():
                sums += np.array([Sums(*row) for row in state["sums"][name]], float).reshape(
                    sums.shape
                )
            if "standings" in state:
                self.standings.add(state["standings"])
            else:
                self._recount_standings()
            return size
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{self._folder / _CHECKPOINT} is damaged, or {_RESULTS} has lost rows. "
                f"Delete {_CHECKPOINT} to run the sweep from its start"
            ) from None

    def _recount_standings(self) -> None:
        """A checkpoint of release 0.1.0 has none."""
        variants = len(self._settings.variants)
        self._file.seek(0)
        lines = itertools.islice(self._file, 1, 1 + self.done * variants)
        for answers in read_answers(lines, variants):
            self.standings.add(Standings.of(answers))


@contextmanager
def open_results(folder: Path, settings: Settings) -> Iterator[Results]:
    """Start or resume a sweep. A folder with other results, or one in use, is refused."""
    if settings.files and folder.resolve() == settings.files.folder:
        raise InputError(f"{folder} holds the instances. Write the results to another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: cannot make the folder: {error}") from None
    with _locked(folder):
        _claim(folder, settings)
        with open(folder / _RESULTS, "a+b") as file:
            yield Results(folder, settings, file)


def _claim(folder: Path, settings: Settings) -> None:
    text = json.dumps(settings.to_dict(), indent=2) + "\n"
    if not (folder / _SETTINGS).exists():
        for name in (_RESULTS, SUMMARY, PAIRS, _CHECKPOINT):
            if (folder / name).exists():
                raise InputError(f"{folder} holds a {name} but no {_SETTINGS}. Use a new folder")
        write_file(folder / _SETTINGS, text)
        return
    found = _with_later_settings(read_json(folder / _SETTINGS))
    for key, wanted in json.loads(text).items():
        there = found.get(key)
        if there != wanted and key != "version":
            change = _CHANGES.get(
                key, f"{key}: {fields.shown(there)} there, {fields.shown(wanted)} now"
            )
            raise InputError(
                f"{folder} holds a sweep with different settings ({change}). Use a new folder"
            )


def _with_later_settings(found: Any) -> dict[str, Any]:
    """Saved settings, with the default of each range that their release did not have."""
    if not isinstance(found, dict):
        return {}
    defaults = json.loads(json.dumps(asdict(Ranges())))
    with suppress(LookupError, AttributeError, TypeError):  # damaged ones just do not match
        found["ranges"] = {name: defaults | ranges for name, ranges in found["ranges"].items()}
    return found


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep out other processes and threads. The lock ends with this process, however it dies."""
    # The fallback is a marker file, which would outlast a killed process.
    lock = filelock.FileLock(folder / _LOCK, fallback_to_soft=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{folder}: another sweep is running in this folder") from None
    except OSError:
        pass  # a file system without locks, as on some clusters
    try:
        yield
    finally:
        lock.release()
