"""A sweep's folder: its lock, its settings, and replacing several of its files as one step."""

import errno
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import filelock

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.files import write_file
from ckp.formats.strict_json import read_json
from ckp.migrations.sweeps import upgraded_settings
from ckp.sweep.growth import stored_part
from ckp.sweep.ranges import Ranges
from ckp.sweep.settings import SweepSettings

RESULTS = "results.csv"
SUMMARY = "summary.csv"
PAIRS = "pairs.csv"
TABLE = "summary.tex"
CHECKPOINT = "checkpoint.json"
# A larger sweep is made in this subfolder, so that the stored one stays whole until that is done.
GROWING = ".growing"
_SETTINGS = "settings.json"
_READY = ".ready"
_LOCK = ".lock"
# What a file system without locks says, as on some clusters.
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)

# Settings that are too long to show, and what a difference in each means.
_CHANGES = {
    "ranges": "ranges",
    "instances": "the instance files differ",
    "code": "the code of a method has changed; give --same-methods if its answers have not",
}


@contextmanager
def claimed(folder: Path, settings: SweepSettings) -> Iterator[SweepSettings]:
    """Lock the folder, and yield the sweep that it holds: this one, or a part of it.

    A folder with other results, or one in use, is refused.
    """
    if settings.files and folder.resolve() == settings.files.folder:
        raise InputError(f"{folder} holds the instances. Write the results to another folder")
    _make(folder)
    with _locked(folder):
        _move_in(folder)
        part = stored_part(settings, _stored_settings(folder) or {}, folder / RESULTS)
        _claim(folder, part, "It can only get more instances, sets or methods. Use a new folder")
        yield part


def claim_growing(folder: Path, settings: SweepSettings) -> None:
    """Make the subfolder of a larger sweep. One with another extension under way is refused."""
    _make(folder / GROWING)
    _move_in(folder / GROWING)
    _claim(folder / GROWING, settings, "Finish that one first, or delete its folder")


def replace_files(folder: Path, drafts: Path) -> None:
    """Move all files of a subfolder into the folder. If that is cut short, the next run goes on."""
    os.rename(drafts, folder / _READY)
    _move_in(folder)


def _move_in(folder: Path) -> None:
    if (ready := folder / _READY).exists():
        for name in os.listdir(ready):
            os.replace(ready / name, folder / name)
        ready.rmdir()


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: cannot make the folder: {error}") from None


def _stored_settings(folder: Path) -> dict[str, Any] | None:
    if not (folder / _SETTINGS).exists():
        return None
    return upgraded_settings(
        read_json(folder / _SETTINGS), json.loads(json.dumps(asdict(Ranges())))
    )


def _claim(folder: Path, settings: SweepSettings, remedy: str) -> None:
    text = json.dumps(settings.to_dict(), indent=2) + "\n"
    if (found := _stored_settings(folder)) is None:
        for name in (RESULTS, SUMMARY, PAIRS, CHECKPOINT):
            if (folder / name).exists():
                raise InputError(f"{folder} holds a {name} but no {_SETTINGS}. Use a new folder")
        write_file(folder / _SETTINGS, text)
        return
    changes = {
        key: f"{key}: {fields.shown(found.get(key))} there, {fields.shown(now)} now"
        for key, now in json.loads(text).items()
        if found.get(key) != now and key != "version"
    }
    if settings.same_methods and list(changes) == ["code"]:
        write_file(folder / _SETTINGS, text)
    elif changes:
        listed = "; ".join([_CHANGES.get(key, change) for key, change in changes.items()][:3])
        raise InputError(f"{folder} holds a sweep with different settings ({listed}). {remedy}")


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
