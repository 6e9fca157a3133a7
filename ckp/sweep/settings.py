"""Everything that decides a sweep's results, and its division into chunks."""

import math
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_SWEPT, MAX_Z
from ckp.base.run_options import USUAL_SECONDS
from ckp.base.version import VERSION
from ckp.engine import METHODS
from ckp.placing import PlacingPricer
from ckp.sweep.answers import Answers
from ckp.sweep.own.method import OwnMethod
from ckp.sweep.ranges import PAPER_SETS, AnyRanges, Ranges, most_items, ranges_of
from ckp.sweep.sources import Batch, DrawnBatch, InstanceFiles, PlacedBatch

# The paper's experiment: its three heuristics come first, and the optimum last.
PAPER_ORDER = ("decomposition", "best-compartment", "z-best", "w-capacities", "exact")
PAPER_COUNT = 20
# All that results.csv can have before the figures of own methods.
COLUMNS = (
    "set",
    "index",
    "method",
    "value",
    "bound",
    "optimal",
    "seconds",
    "file",
    "status",
    "error",
)

# Long enough that sending a chunk costs little, short enough to share out and to hold in memory.
_CHUNK_INSTANCES = 1000
_CHUNK_ITEMS = 50_000
# Slow calls need shorter chunks still, since a stopped sweep loses those under way.
_CHUNK_SECONDS = 10
_CHUNK_INSTANCES_OWN = 10


class Variant(NamedTuple):
    """A method with its parameters. The label names z or w where the sweep has several."""

    label: str
    method: str | OwnMethod
    z: int = 1
    w: int = 1


class Chunk(NamedTuple):
    """One worker's task: some instances of one set, by every variant."""

    version: str
    sweep_id: str
    batch: Batch
    variants: tuple[Variant, ...]
    seconds: float  # for each call
    columns: tuple[str, ...]  # of its rows
    stored: Answers | None = None  # of an earlier run
    skipped: frozenset[int] = frozenset()  # the variants whose answers those are


@dataclass(frozen=True)
class SweepSettings:
    sets: dict[str, AnyRanges | InstanceFiles]
    count: int
    seed: int
    methods: list[str | OwnMethod]
    z: list[int]
    w: list[int]
    seconds: float
    same_methods: bool = False  # the user says that own methods answer as they did

    @classmethod
    def checked(
        cls,
        sets: Any,
        count: Any,
        seed: Any,
        methods: Any,
        z: Any,
        w: Any,
        time_limit: Any = None,
        instances: Any = None,
        same_methods: Any = False,
    ) -> "SweepSettings":
        changes = sets if isinstance(sets, Mapping) else {}
        names = _distinct(list(sets) if isinstance(sets, Mapping) else sets, "sets")
        sources: dict[str, AnyRanges | InstanceFiles] = {
            name: ranges_of(name, changes[name] if changes else {}) for name in names
        }
        count, seed = fields.count(count, "count", low=1), fields.count(seed, "seed")
        if instances is not None:
            if (sources, count, seed) != (PAPER_SETS, PAPER_COUNT, 0):
                raise InputError("a sweep over instance files takes no sets, ranges, count or seed")
            files = InstanceFiles(instances)
            sources, count = {files.name: files}, len(files.files)
        geometries = {getattr(source, "geometry", "widths") for source in sources.values()}
        if len(geometries) > 1:
            raise InputError("the sets of a sweep must be of one geometry")
        chosen = _methods(_distinct(methods, "methods"))
        for geometry in geometries - {"widths"}:
            chosen = _known_to(import_module(f"ckp.{geometry}.pricing").PRICER, chosen)
            time_limit = USUAL_SECONDS if time_limit is None else time_limit
        return cls(
            sources,
            count,
            seed,
            chosen,
            [fields.count(value, "z", 1, MAX_Z) for value in _distinct(z, "z")],
            [fields.count(value, "w", 1, MAX_Z) for value in _distinct(w, "w")],
            fields.seconds(time_limit),
            fields.flag(same_methods, "same_methods"),
        )

    @property
    def total(self) -> int:
        return self.count * len(self.sets)

    @property
    def own_methods(self) -> list[OwnMethod]:
        return [method for method in self.methods if isinstance(method, OwnMethod)]

    @property
    def files(self) -> InstanceFiles | None:
        return next((s for s in self.sets.values() if isinstance(s, InstanceFiles)), None)

    @cached_property
    def variants(self) -> tuple[Variant, ...]:
        found = []
        for method in self.methods:
            if isinstance(method, OwnMethod):
                found.append(Variant(method.label, method))
                continue
            values = {"z-best": self.z, "w-capacities": self.w}.get(method, [1])
            for value in values:
                label = f"{method}:{value}" if len(values) > 1 else method
                found.append(Variant(label, method, z=value, w=value))
        return tuple(found)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of results.csv. A sweep that release 0.1.0 could run keeps its own."""
        may_fail = bool(self.own_methods) or self.seconds < math.inf
        return COLUMNS[:7] + COLUMNS[7:8] * bool(self.files) + COLUMNS[8:] * may_fail

    def chunks(self, done: int) -> Iterator[Chunk]:
        """Yield the work after the first `done` instances, divided alike for any workers."""
        sweep_id, columns = uuid.uuid4().hex, self.columns
        for place, (name, source) in enumerate(self.sets.items()):
            size = self._chunk_size(source) if isinstance(source, Ranges) else 1
            for start in range(max(0, done - place * self.count), self.count, size):
                indices = range(start, min(start + size, self.count))
                batch: Batch
                if isinstance(source, Ranges):
                    batch = DrawnBatch(name, indices, source, self.seed)
                elif isinstance(source, InstanceFiles):
                    batch = source.batch(indices)
                else:
                    batch = PlacedBatch(name, indices, source, self.seed)
                yield Chunk(VERSION, sweep_id, batch, self.variants, self.seconds, columns)

    def _chunk_size(self, ranges: Ranges) -> int:
        calls = len(self.variants)
        largest = max(most_items(ranges), ranges.groups[1], calls)
        size = min(_CHUNK_INSTANCES, _CHUNK_ITEMS / largest)
        if self.own_methods:
            size = min(size, _CHUNK_INSTANCES_OWN)
        if 0 < self.seconds < math.inf:
            size = min(size, _CHUNK_SECONDS / (self.seconds * calls))
        return max(1, int(size))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": fields.FORMAT,
            "version": VERSION,
            "sets": list(self.sets),
            "count": self.count,
            "seed": self.seed,
            "methods": list(map(label_of, self.methods)),
            "z": self.z,
            "w": self.w,
            "time_limit": self.seconds if self.seconds < math.inf else None,
            "ranges": {n: asdict(s) for n, s in self.sets.items() if isinstance(s, AnyRanges)},
            "instances": self.files and self.files.fingerprint,
            "code": {method.label: method.fingerprint for method in self.own_methods} or None,
        }


def label_of(method: str | OwnMethod) -> str:
    return method.label if isinstance(method, OwnMethod) else method


def _methods(given: list[Any]) -> list[str | OwnMethod]:
    """Return the methods, checked. Own methods get labels that no other method has."""
    methods: list[str | OwnMethod] = []
    taken = set(METHODS)
    for method in given:
        own = OwnMethod.given(method)
        if own is None and method not in METHODS:
            hint = fields.suggestion(method, METHODS)
            raise InputError(f"unknown method {shown(method)}{hint} (your own is module:function)")
        if own is not None:
            labels = [own.label, *(f"{own.label}-{n}" for n in range(2, len(taken) + 2))]
            own.label = next(label for label in labels if label not in taken)
            taken.add(own.label)
        methods.append(own or method)
    return methods


def _known_to(pricer: type[PlacingPricer], methods: list[str | OwnMethod]) -> list[str | OwnMethod]:
    """Return the methods that a geometry has. Only the default may name others."""
    if tuple(methods) == PAPER_ORDER:
        return [each for each in methods if each in pricer.methods]
    for method in methods:
        if isinstance(method, str):
            pricer.require_method(method)
    return methods


def _distinct(given: Any, where: str) -> list[Any]:
    single = isinstance(given, str) or not isinstance(given, Iterable)
    values = fields.sequence([given] if single else given, where, MAX_SWEPT)
    if not values:
        raise InputError(f"{where} must not be empty")
    for place, value in enumerate(values):
        if value in values[:place]:
            raise InputError(f"{where} lists {shown(value)} twice")
    return values
