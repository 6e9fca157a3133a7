"""Where a sweep's instances come from: the generator, or a folder of files."""

import copy
import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.grid import Grid
from ckp.formats.files import PathLike
from ckp.kinds import kind_of
from ckp.kinds.calls import read
from ckp.model import Instance
from ckp.sweep.generator import draw_grids, named
from ckp.sweep.placed import PlacedRanges
from ckp.sweep.ranges import Ranges


class DrawnBatch(NamedTuple):
    """Instances that the worker draws for itself."""

    name: str
    indices: range
    ranges: Ranges
    seed: int

    def grids(self) -> list[Grid]:
        return draw_grids(self.ranges, self.name, self.seed, self.indices)

    def instances(self) -> list[Instance]:
        return [named(grid, self.ranges) for grid in self.grids()]


class PlacedBatch(NamedTuple):
    """Sheets or containers that the worker draws for itself."""

    name: str
    indices: range
    ranges: PlacedRanges
    seed: int

    def grids(self) -> list[Any]:
        return [instance._grid for instance in self.instances()]

    def instances(self) -> list[Any]:
        return [self.ranges.instance(self.name, self.seed, index) for index in self.indices]


class FileBatch(NamedTuple):
    """Instances that are sent to the worker, which may have no access to their files."""

    name: str
    indices: range
    contents: dict[str, Instance]  # by the name of the file

    def grids(self) -> list[Grid]:
        return [instance._grid for instance in self.contents.values()]

    def instances(self) -> list[Instance]:
        return list(self.contents.values())


Batch = DrawnBatch | PlacedBatch | FileBatch


class InstanceFiles:
    """The JSON files of a folder, in the order of their names. They form one set."""

    def __init__(self, folder: PathLike) -> None:
        """Read them all, so that a bad one is refused before the sweep starts."""
        try:
            self.folder = Path(folder).resolve()
            names = os.listdir(self.folder)
        except (OSError, TypeError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{folder}: cannot read the folder of instances: {cause}") from None
        # The set's name goes into tables and charts, so it is kept to plain characters.
        self.name = re.sub(r"[^\w.-]", "_", self.folder.name).lstrip("-")[:40] or "files"
        self.files = sorted(
            (name for name in names if name.lower().endswith(".json") and name[0] != "."),
            key=_naturally,
        )
        if not self.files:
            raise InputError(f"{folder}: the folder holds no .json file")
        found = [(_digest(each), kind_of(each).geometry) for each in map(self._read, self.files)]
        self._digests, self.geometry = [digest for digest, _ in found], found[0][1]
        if any(geometry != self.geometry for _, geometry in found):
            raise InputError(f"{folder}: the instances of a sweep must be of one geometry")

    @property
    def fingerprint(self) -> str:
        """A digest of the files' names and instances."""
        return hashlib.sha256(json.dumps([self.files, self._digests]).encode()).hexdigest()

    def only(self, names: set[str]) -> "InstanceFiles":
        other = copy.copy(self)
        other.files = [name for name in self.files if name in names]
        other._digests = [
            d for name, d in zip(self.files, self._digests, strict=True) if name in names
        ]
        return other

    def batch(self, indices: range) -> FileBatch:
        contents = {self.files[index]: self._read(self.files[index]) for index in indices}
        for index, (name, instance) in zip(indices, contents.items(), strict=True):
            if _digest(instance) != self._digests[index]:
                raise InputError(f"{self.folder / name}: the file changed during the sweep")
        return FileBatch(self.name, indices, contents)

    def _read(self, name: str) -> Instance:
        problem: Instance = read(self.folder / name)
        if kind_of(problem).command != "solve":
            raise InputError(f"{self.folder / name}: this is a job, but a sweep solves instances")
        if getattr(problem, "max_waste", None) is not None:
            raise InputError(f"{self.folder / name}: a sweep's methods cannot keep to max_waste")
        return problem


def _naturally(name: str) -> tuple[list[str], str]:
    """Return a key that sorts 2.json before 10.json."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name


def _digest(instance: Instance) -> str:
    return hashlib.sha256(json.dumps(instance.to_dict()).encode()).hexdigest()
