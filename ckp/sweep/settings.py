"""Everything that decides a sweep's results, and its division into chunks."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_SWEPT, MAX_Z
from ckp.base.version import VERSION
from ckp.engine import METHODS
from ckp.sweep.ranges import Ranges, ranges_of

# Long enough that sending a chunk costs little, short enough to share out and to hold in memory.
_CHUNK_INSTANCES = 1000
_CHUNK_ITEMS = 50_000


class Variant(NamedTuple):
    """A method with its parameters. The label names z or w where the sweep has several."""

    label: str
    method: str
    z: int = 1
    w: int = 1


class Chunk(NamedTuple):
    """One worker's task: some instances of one set, by every variant."""

    version: str
    seed: int
    name: str
    ranges: Ranges
    indices: range
    variants: tuple[Variant, ...]


@dataclass(frozen=True)
class Settings:
    sets: dict[str, Ranges]
    count: int
    seed: int
    methods: list[str]
    z: list[int]
    w: list[int]

    @classmethod
    def checked(cls, sets: Any, count: Any, seed: Any, methods: Any, z: Any, w: Any) -> "Settings":
        changes = sets if isinstance(sets, Mapping) else {}
        names = _distinct(list(sets) if isinstance(sets, Mapping) else sets, "sets")
        methods = _distinct(methods, "methods")
        for method in methods:
            if method not in METHODS:
                hint = fields.suggestion(method, METHODS)
                raise InputError(f"unknown method {shown(method)}{hint}")
        return cls(
            {name: ranges_of(name, changes[name] if changes else {}) for name in names},
            fields.count(count, "count", low=1),
            fields.count(seed, "seed"),
            methods,
            [fields.count(value, "z", 1, MAX_Z) for value in _distinct(z, "z")],
            [fields.count(value, "w", 1, MAX_Z) for value in _distinct(w, "w")],
        )

    @property
    def total(self) -> int:
        return self.count * len(self.sets)

    @property
    def variants(self) -> tuple[Variant, ...]:
        found = []
        for method in self.methods:
            values = {"z-best": self.z, "w-capacities": self.w}.get(method, [1])
            for value in values:
                label = f"{method}:{value}" if len(values) > 1 else method
                found.append(Variant(label, method, z=value, w=value))
        return tuple(found)

    def chunks(self, done: int) -> Iterator[Chunk]:
        """The work after the first `done` instances. Its division never depends on the workers."""
        variants = self.variants
        for place, (name, ranges) in enumerate(self.sets.items()):
            weight = max(1, ranges.most_items, ranges.groups[1], len(variants))
            size = max(1, min(_CHUNK_INSTANCES, _CHUNK_ITEMS // weight))
            for start in range(max(0, done - place * self.count), self.count, size):
                indices = range(start, min(start + size, self.count))
                yield Chunk(VERSION, self.seed, name, ranges, indices, variants)

    def to_dict(self) -> dict[str, Any]:
        plain = asdict(self) | {"sets": list(self.sets)}
        ranges = {name: asdict(ranges) for name, ranges in self.sets.items()}
        return {"format": fields.FORMAT, "version": VERSION, **plain, "ranges": ranges}


def _distinct(given: Any, where: str) -> list[Any]:
    """One value or several, as a list."""
    single = isinstance(given, str) or not isinstance(given, Iterable)
    values = fields.sequence([given] if single else given, where, MAX_SWEPT)
    if not values:
        raise InputError(f"{where} must not be empty")
    for place, value in enumerate(values):
        if value in values[:place]:
            raise InputError(f"{where} lists {shown(value)} twice")
    return values
