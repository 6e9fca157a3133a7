"""The steps of the work, each under a key: the latest in memory, and all in the user's data folder.

A step's file is named by its time, its key and the key of the step that it goes on from. One that
no other goes on from is the end of a piece of work, and is offered to a new tab.
"""

import os
import re
import secrets
import threading
import time
import zipfile
from collections import OrderedDict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ckp.base.errors import InputError
from ckp.formats.files import write_file
from ckp.formats.user_folders import data_folder
from ckp.web import saved
from ckp.web.search import Search
from ckp.web.work import Offer, Work

STEPS_KEPT, MOST_OFFERED = 500, 20
# Of the files; and of the steps in memory, by their size before compression.
MOST_SAVED_BYTES, MOST_HELD_BYTES = 256 * 2**20, 32 * 2**20
# When the server ends, its searches get so long to hand in their plans.
CLOSING_SECONDS = 10
_NAME = re.compile(r"([0-9]{1,19})-([0-9a-f]+)-([0-9a-f]*)\.zip")


class _File(NamedTuple):
    nanoseconds: int
    key: str
    parent: str
    path: Path


class _Held(NamedTuple):
    work: Work
    size: int
    parent: str = ""


class Steps:
    def __init__(self) -> None:
        self._folder = data_folder() / "work"
        self._held, self._lock = OrderedDict[str, _Held](), threading.RLock()

    def add(self, work: Work, parent: str | None = None) -> str:
        """Keep a step and return its key. A new tab's first has no `parent`, and is not saved."""
        key = secrets.token_hex(8)
        with self._lock:
            if parent is None:
                self._hold(key, _Held(work, 0))
            else:
                self._save(key, work, parent)
        if work.search:  # its plan is saved even if no tab is left to ask for it
            threading.Thread(target=self._await, args=(key, work.search), daemon=True).start()
        return key

    def get(self, key: str) -> Work | None:
        """Return a step. One that was waiting for a search becomes that search's outcome."""
        with self._lock:
            file = next((each for each in self._files() if each.key == key), None)
            if key in self._held:
                self._held.move_to_end(key)
            elif file:
                self._hold(key, _loaded(file.path))
            else:
                return None
            if file:
                with suppress(OSError):
                    os.utime(file.path)  # which keeps it from being deleted
            work, _, parent = self._held[key]
            if work.search and work.search.done:
                self._save(key, work.after_search(), parent, file)
            return self._held[key].work

    def offers(self) -> list[Offer]:
        """Return the latest pieces of work, the last first."""
        offers = []
        for file in _ends(self._files()):
            summary = "the file is damaged"
            with suppress(*saved.DAMAGE), zipfile.ZipFile(file.path) as archive:
                summary = archive.comment.decode()
            when = time.strftime("%Y-%m-%d %H:%M", time.localtime(file.nanoseconds / 1e9))
            offers.append(Offer(file.key, when, summary))
        return offers

    def close(self) -> None:
        """Stop the searches that are running, and save their best plans."""
        with self._lock:
            searches = {key: e.work.search for key, e in self._held.items() if e.work.search}
        for search in searches.values():
            search.stop()
        end = time.monotonic() + CLOSING_SECONDS
        for key, search in searches.items():
            self._await(key, search, end - time.monotonic())

    def _await(self, key: str, search: Search, seconds: float | None = None) -> None:
        search.wait(seconds)
        self.get(key)

    def _save(self, key: str, work: Work, parent: str, replaced: _File | None = None) -> None:
        cut_off = "the server was ended during the search" if work.search else work.failure
        members = saved.members_of(replace(work, failure=cut_off))
        try:
            if work.inputs.orders or work.inputs.stock or work.given:
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                path = self._folder / f"{time.time_ns()}-{key}-{parent}.zip"
                write_file(
                    replaced.path if replaced else path, saved.archive(members, work.summary)
                )
                self._prune()
        except (InputError, OSError) as error:
            work = work.with_notice(f"this step is not saved, and ends with ckp serve. {error}")
        self._hold(key, _Held(work, sum(map(len, members.values())), parent))

    def _hold(self, key: str, held: _Held) -> None:
        self._held[key] = held
        size = sum(each.size for each in self._held.values())
        for old in [
            each for each in self._held if each != key and not self._held[each].work.search
        ]:
            if (size > MOST_HELD_BYTES and self._held[old].size) or len(self._held) > STEPS_KEPT:
                size -= self._held.pop(old).size

    def _prune(self) -> None:
        """Delete the files that were used longest ago, and those that are on offer last of all."""
        files, stats = self._files(), {}
        for file in files:
            with suppress(FileNotFoundError):  # another server may be deleting too
                stats[file] = file.path.stat()
        offered, size = set(_ends(files)), sum(each.st_size for each in stats.values())
        going = sorted(stats, key=lambda file: (file in offered, stats[file].st_mtime_ns, file))
        for done, file in enumerate(going[:-1]):
            if size > MOST_SAVED_BYTES or len(going) - done > STEPS_KEPT:
                file.path.unlink(missing_ok=True)
                size -= stats[file].st_size

    def _files(self) -> list[_File]:
        try:
            names = map(_NAME.fullmatch, os.listdir(self._folder))
        except OSError:
            return []
        return [_File(int(n[1]), n[2], n[3], self._folder / n[0]) for n in names if n]


def _ends(files: list[_File]) -> list[_File]:
    parents = {file.parent for file in files}
    return sorted((file for file in files if file.key not in parents), reverse=True)[:MOST_OFFERED]


def _loaded(path: Path) -> _Held:
    try:
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        return _Held(saved.work_of(members), sum(map(len, members.values())))
    except saved.DAMAGE as error:
        cause = error if isinstance(error, InputError) else "it is damaged"
        raise InputError(f"{path}: this saved step cannot be opened: {cause}") from None
