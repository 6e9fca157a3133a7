"""A sweep's folder: its settings, its rows, and the checkpoint that a killed sweep resumes from.

Rows are appended in a fixed order. The checkpoint names a length of the rows' file that is safely
on disk, with the digest and the sums of exactly those rows, and the digests of the user's code that
made them. Resuming cuts off the sweep's own rows beyond that length, and refuses any other change.
"""

import csv
import errno
import hashlib
import itertools
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import filelock
import numpy as np

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.files import write_file
from ckp.formats.strict_json import read_json
from ckp.migrations.sweeps import upgraded_checkpoint, upgraded_settings, values_and_seconds
from ckp.sweep.answers import Answers
from ckp.sweep.chunk import Solved
from ckp.sweep.own.code import code_digests
from ckp.sweep.ranges import Ranges
from ckp.sweep.rows import csv_lines
from ckp.sweep.settings import SweepSettings
from ckp.sweep.standings import Standings
from ckp.sweep.summary import Sums, SweepSummary, summarise

SUMMARY = "summary.csv"
PAIRS = "pairs.csv"
_RESULTS = "results.csv"
_SETTINGS = "settings.json"
_CHECKPOINT = "checkpoint.json"
_LOCK = ".lock"
_CHECKPOINT_SECONDS = 1.0
# What a file system without locks says, as on some clusters.
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)

# Settings that are too long to show, and what a difference in each means.
_CHANGES = {
    "ranges": "ranges",
    "instances": "the instance files differ",
    "code": "the code of a method has changed",
}


class Results:
    """The rows so far: `done` instances, their `sums` by set, and their `standings`."""

    def __init__(self, folder: Path, settings: SweepSettings, file: BinaryIO) -> None:
        self._folder, self._settings, self._file = folder, settings, file
        variants = len(settings.variants)
        self.done = 0
        self.sums = {name: np.zeros((variants, len(Sums._fields))) for name in settings.sets}
        self.standings = Standings.blank(variants)
        self._code = {own.label: code_digests(own.function) for own in settings.own_methods}
        self._digest = hashlib.sha256()
        state = self._restore() if (folder / _CHECKPOINT).exists() else {}
        size = state.get("bytes", 0)
        self._refuse_other_code(state.get("code", self._code))
        if not self._is_unedited(size, state.get("sha256")):
            raise self._edited()
        if state and state["standings"] is None:
            self._recount_standings()
        file.truncate(size)
        file.seek(size)
        if not size:
            self._append(csv_lines([settings.columns]))
        self._saved = time.monotonic()

    def add(self, solved: Solved) -> None:
        self._append(solved.rows)
        self.done += solved.instances
        self.sums[solved.name] += solved.sums
        self.standings.add(solved.standings)
        if time.monotonic() - self._saved >= _CHECKPOINT_SECONDS:
            self._save()

    def finish(self) -> SweepSummary:
        self._save()
        return summarise(self._settings, self.sums, self.standings)

    def _append(self, rows: bytes) -> None:
        self._file.write(rows)
        self._digest.update(rows)

    def _save(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        state = {
            "format": fields.FORMAT,
            "done": self.done,
            "bytes": self._file.tell(),
            "sha256": self._digest.hexdigest(),
            "code": self._code,
            "sums": {name: sums.tolist() for name, sums in self.sums.items()},
            "standings": [counts.tolist() for counts in self.standings],
        }
        write_file(self._folder / _CHECKPOINT, json.dumps(state))
        self._saved = time.monotonic()

    def _restore(self) -> dict[str, Any]:
        """Take up the checkpoint's figures, and return all that it holds."""
        try:
            state = upgraded_checkpoint(read_json(self._folder / _CHECKPOINT), self._code)
            self.done = fields.count(state["done"], "done", high=self._settings.total)
            state["bytes"] = fields.count(state["bytes"], "bytes")
            for name, sums in self.sums.items():
                sums += np.array(state["sums"][name], float).reshape(sums.shape)
            if state["standings"] is not None:
                self.standings.add(state["standings"])
            state["code"] = {label: dict(state["code"][label]) for label in self._code}
            return state
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{self._folder / _CHECKPOINT} is damaged. "
                "Delete it to run the sweep from its start"
            ) from None

    def _refuse_other_code(self, saved: dict[str, dict[str, str]]) -> None:
        for label, now in self._code.items():
            then = saved[label]
            if changed := sorted(name for name in now | then if now.get(name) != then.get(name)):
                raise InputError(
                    f"{self._folder} holds results of other code: {', '.join(changed[:8])}, which "
                    f"method {label} uses, has changed. Use a new folder"
                )

    def _is_unedited(self, size: int, digest: str | None) -> bool:
        """Return whether the rows are the checkpoint's, followed only by the sweep's next ones."""
        file, header, block = self._file, csv_lines([self._settings.columns]), b"\n"
        file.seek(0)
        if not header.startswith(file.readline(len(header))):
            return False
        file.seek(0)
        while (left := size - file.tell()) and (block := file.read(min(left, 2**20))):
            self._digest.update(block)
        if left or not block.endswith(b"\n") or digest not in (None, self._digest.hexdigest()):
            return False
        file.seek(max(size, len(header)))
        if self.done == self._settings.total:
            return not file.read(1)
        # A kill may have left the last row unfinished.
        rows = csv.reader(line.decode(errors="replace") for line in file if line.endswith(b"\n"))
        pairs = zip(rows, itertools.chain(self._next_rows(), [None]), strict=False)
        try:
            return all((row[:3], len(row)) == (own, header.count(b",") + 1) for row, own in pairs)
        except csv.Error:
            return False

    def _next_rows(self) -> Iterator[list[str]]:
        """Yield the set, the index and the method of each row that is still to come."""
        settings = self._settings
        for place, name in enumerate(settings.sets):
            for index in range(max(0, self.done - place * settings.count), settings.count):
                yield from ([name, str(index), variant.label] for variant in settings.variants)

    def _edited(self) -> InputError:
        return InputError(
            f"{self._folder / _RESULTS} has lost rows or been edited since the sweep wrote it, and "
            "is left as it is. Put the original back, or use a new folder"
        )

    def _recount_standings(self) -> None:
        variants = len(self._settings.variants)
        self._file.seek(0)
        lines = itertools.islice(self._file, 1, 1 + self.done * variants)
        try:
            for values, seconds in values_and_seconds(lines, variants):
                answers = Answers.blank(len(values) // variants, variants)
                answers.values.flat[:], answers.seconds.flat[:] = values, seconds
                self.standings.add(Standings.of(answers))
        except (ValueError, LookupError):
            raise self._edited() from None


@contextmanager
def open_results(folder: Path, settings: SweepSettings) -> Iterator[Results]:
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


def _claim(folder: Path, settings: SweepSettings) -> None:
    text = json.dumps(settings.to_dict(), indent=2) + "\n"
    if not (folder / _SETTINGS).exists():
        for name in (_RESULTS, SUMMARY, PAIRS, _CHECKPOINT):
            if (folder / name).exists():
                raise InputError(f"{folder} holds a {name} but no {_SETTINGS}. Use a new folder")
        write_file(folder / _SETTINGS, text)
        return
    defaults = json.loads(json.dumps(asdict(Ranges())))
    found = upgraded_settings(read_json(folder / _SETTINGS), defaults)
    for key, wanted in json.loads(text).items():
        there = found.get(key)
        if there != wanted and key != "version":
            change = _CHANGES.get(
                key, f"{key}: {fields.shown(there)} there, {fields.shown(wanted)} now"
            )
            raise InputError(
                f"{folder} holds a sweep with different settings ({change}). Use a new folder"
            )


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep out other processes and threads. The lock ends with this process, however it dies."""
    # The fallback is a marker file, which would outlast a killed process.
    lock = filelock.FileLock(folder / _LOCK, fallback_to_soft=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{folder}: another sweep is running in this folder") from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise OSError(f"{folder}: cannot lock the folder: {error}") from None
    try:
        yield
    finally:
        lock.release()
