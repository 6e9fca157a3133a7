"""A sweep's rows, and the checkpoint that a killed sweep resumes from.

Rows are appended in a fixed order. The checkpoint names a length of the rows' file that is safely
on disk, with the digest and the sums of exactly those rows, and the digests of the user's code that
made them. Resuming cuts off the sweep's own rows beyond that length, and refuses any other change.
"""

import csv
import hashlib
import io
import itertools
import json
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_FIGURES
from ckp.formats.files import write_file
from ckp.formats.strict_json import read_json
from ckp.migrations.sweeps import upgraded_checkpoint
from ckp.sweep.chunk import Solved
from ckp.sweep.folder import CHECKPOINT, RESULTS, replace_files
from ckp.sweep.own.code import code_digests, excuse_changes, use_digests
from ckp.sweep.rows import csv_lines, with_figures
from ckp.sweep.settings import SweepSettings
from ckp.sweep.standings import Standings
from ckp.sweep.stored_rows import stored_answers, stored_rows
from ckp.sweep.summary import Figures, Sums, SweepSummary, summarise

_DRAFTS = ".drafts"
_CHECKPOINT_SECONDS = 1.0
# What each method was seen to use in this process. A later sweep may not see it again, since the
# method has it in memory by then.
_used: dict[tuple[str, str | None], set[str]] = {}


class Results:
    """The rows so far: `done` instances, their `sums` by set, and their `standings`."""

    def __init__(self, folder: Path, settings: SweepSettings) -> None:
        self._folder, self.settings = folder, settings
        variants = len(settings.variants)
        self.done = 0
        self.sums = {name: np.zeros((variants, len(Sums._fields))) for name in settings.sets}
        self.standings = Standings.blank(variants)
        self._figures: Figures = {}
        self._figure_shape = len(settings.sets), variants, 2
        self._code = {own.label: code_digests(own.function) for own in settings.own_methods}
        self._used = {
            own.label: _used.setdefault((own.label, own.fingerprint), set())
            for own in settings.own_methods
        }
        self._open(folder)
        try:
            self._resume()
        except BaseException:
            self._file.close()
            raise
        self._saved = time.monotonic()

    def add(self, solved: Solved) -> None:
        if new := [name for name in solved.figures if name not in self._figures]:
            self._add_columns(new)
        for label, names in solved.used.items():
            self._add_uses(label, names - self._used[label])
        absent = np.full((solved.instances, len(solved.sums)), np.nan)
        figures = [solved.figures.get(name, absent) for name in self._figures]
        self._append(with_figures(solved.rows, figures) if figures else solved.rows)
        self.done += solved.instances
        self.sums[solved.name] += solved.sums
        self.standings.add(solved.standings)
        for sums, figure in zip(self._figures.values(), figures, strict=True):
            more = np.nansum(figure, axis=0), np.isfinite(figure).sum(axis=0)
            sums[list(self.sums).index(solved.name)] += np.column_stack(more)
        if time.monotonic() - self._saved >= _CHECKPOINT_SECONDS:
            self._save(self._folder)

    def finish(self) -> SweepSummary:
        self._save(self._folder)
        return summarise(self.settings, self.sums, self.standings, self._figures)

    def close(self) -> None:
        self._file.close()
        for own in self.settings.own_methods:
            excuse_changes(own.function, self._code[own.label])

    @property
    def _header(self) -> list[str]:
        return [*self.settings.columns, *self._figures]

    def _open(self, folder: Path) -> None:
        self._file, self._digest = open(folder / RESULTS, "a+b"), hashlib.sha256()  # noqa: SIM115

    def _resume(self) -> None:
        state = self._restore() if (self._folder / CHECKPOINT).exists() else {}
        size = state.get("bytes", 0)
        for label, names in self._used.items():
            self._add_uses(label, names.union(state["used"][label] if state else ()))
        if not self.settings.same_methods:
            self._refuse_other_code(state.get("code", self._code))
        if not self._is_unedited(size, state.get("sha256")):
            raise self._edited()
        if state and state["standings"] is None:
            self._recount_standings()
        self._file.truncate(size)
        self._file.seek(size)
        if not size:
            self._append(csv_lines([self._header]))

    def _add_uses(self, label: str, names: set[str]) -> None:
        if names:
            self._used[label] |= names
            self._code[label] = use_digests(names) | self._code[label]

    def _append(self, rows: bytes) -> None:
        self._file.write(rows)
        self._digest.update(rows)

    def _add_columns(self, names: list[str]) -> None:
        """Write the rows so far anew, with an empty cell for each of these figures."""
        if len(self._figures) + len(names) > MAX_FIGURES:
            raise InputError(
                f"the methods give over {MAX_FIGURES} figures, such as {fields.shown(names[-1])}"
            )
        self._figures |= {name: np.zeros(self._figure_shape) for name in names}
        shutil.rmtree(drafts := self._folder / _DRAFTS, ignore_errors=True)
        drafts.mkdir()
        self._file.seek(0)
        with io.TextIOWrapper(self._file, "utf-8", newline="") as old:
            self._open(drafts)
            self._append(csv_lines([self._header]))
            for row in itertools.islice(csv.reader(old), 1, None):
                self._append(csv_lines([row + [""] * len(names)]))
        self._save(drafts)
        self.close()
        replace_files(self._folder, drafts)
        self._file = open(self._folder / RESULTS, "a+b")  # noqa: SIM115

    def _save(self, folder: Path) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        state = {
            "format": fields.FORMAT,
            "done": self.done,
            "bytes": self._file.tell(),
            "sha256": self._digest.hexdigest(),
            "code": self._code,
            "used": {label: sorted(names) for label, names in self._used.items()},
            "sums": {name: sums.tolist() for name, sums in self.sums.items()},
            "standings": [sums.tolist() for sums in self.standings],
            "figures": {name: sums.tolist() for name, sums in self._figures.items()},
        }
        write_file(folder / CHECKPOINT, json.dumps(state))
        self._saved = time.monotonic()

    def _restore(self) -> dict[str, Any]:
        """Take up the checkpoint's figures, and return all that it holds."""
        try:
            state = upgraded_checkpoint(read_json(self._folder / CHECKPOINT), self._code)
            self.done = fields.count(state["done"], "done", high=self.settings.total)
            state["bytes"] = fields.count(state["bytes"], "bytes")
            for name, sums in self.sums.items():
                sums += np.array(state["sums"][name], float).reshape(sums.shape)
            if state["standings"] is not None:
                self.standings.add(state["standings"])
            for name, sums in dict(state["figures"]).items():
                self._figures[name] = np.array(sums, float).reshape(self._figure_shape)
            state["code"] = {label: dict(state["code"][label]) for label in self._code}
            state["used"] = {label: {*map(str, state["used"][label])} for label in self._code}
            return state
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{self._folder / CHECKPOINT} is damaged. "
                f"Delete it and {RESULTS} to run the sweep from its start"
            ) from None

    def _refuse_other_code(self, saved: dict[str, dict[str, str]]) -> None:
        for label, now in self._code.items():
            then = saved[label]
            # Whatever is in only one of them came or went with a change in something else.
            if changed := sorted(name for name in now if then.get(name, now[name]) != now[name]):
                raise InputError(
                    f"{self._folder} holds results of other code or data. Method {label} has "
                    f"changed in: {', '.join(changed[:8])}. Use a new folder or, if that changes "
                    "none of its answers, give --same-methods (same_methods=True in Python)"
                )

    def _is_unedited(self, size: int, digest: str | None) -> bool:
        """Return whether the rows are the checkpoint's, followed only by the sweep's next ones."""
        file, header, block = self._file, csv_lines([self._header]), b"\n"
        file.seek(0)
        if not header.startswith(file.readline(len(header))):
            return False
        file.seek(0)
        while (left := size - file.tell()) and (block := file.read(min(left, 2**20))):
            self._digest.update(block)
        if left or not block.endswith(b"\n") or digest not in (None, self._digest.hexdigest()):
            return False
        file.seek(max(size, len(header)))
        if self.done == self.settings.total:
            return not file.read(1)
        # A kill may have left the last row unfinished.
        rows = csv.reader(line.decode(errors="replace") for line in file if line.endswith(b"\n"))
        pairs = zip(rows, itertools.chain(self._next_rows(), [None]), strict=False)
        try:
            return all((row[:3], len(row)) == (own, len(self._header)) for row, own in pairs)
        except csv.Error:
            return False

    def _next_rows(self) -> Iterator[list[str]]:
        """Yield the set, the index and the method of each row that is still to come."""
        settings = self.settings
        for place, name in enumerate(settings.sets):
            for index in range(max(0, self.done - place * settings.count), settings.count):
                yield from ([name, str(index), variant.label] for variant in settings.variants)

    def _edited(self) -> InputError:
        return InputError(
            f"{self._folder / RESULTS} has lost rows or been edited since the sweep wrote it, and "
            "is left as it is. Put the original back, or use a new folder"
        )

    def _recount_standings(self) -> None:
        variants = list(range(len(self.settings.variants)))
        rows = itertools.islice(stored_rows(self._folder / RESULTS), self.done * len(variants))
        try:
            for batch in (chunk.batch for chunk in self.settings.chunks(0)):
                if not (own := list(itertools.islice(rows, len(batch.indices) * len(variants)))):
                    break
                answers = stored_answers(own, variants, len(variants))
                answers.sizes[:] = [
                    len(grid.values) for grid in batch.grids()[: len(answers.sizes)]
                ]
                self.standings.add(Standings.of(answers))
        except (ValueError, LookupError):
            raise self._edited() from None
