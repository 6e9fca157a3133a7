"""What a page is sent, and what it shows."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ckp.base.errors import InputError
from ckp.formats.files import MemoryFile

T = TypeVar("T")
Query = Mapping[str, str]
PER_PAGE = 25


class View(NamedTuple):
    template: str
    values: Mapping[str, Any]


class Form(NamedTuple):
    """The button that was pressed is in the field `do`, as an action and its arguments: lock:3."""

    fields: Mapping[str, str]
    files: Mapping[str, Sequence[MemoryFile]]

    @property
    def action(self) -> str:
        return self.text("do").partition(":")[0]

    def argument(self, place: int = 1) -> str:
        return "".join(self.text("do").split(":")[place : place + 1])

    def text(self, name: str) -> str:
        return self.fields.get(name, "").strip()


def picked(among: Sequence[T] | Mapping[Any, T], key: str) -> T:
    """Return what the page has offered at this place, or under this key."""
    offered = among.items() if isinstance(among, Mapping) else enumerate(among)
    for own, each in offered:
        if str(own) == key:
            return each
    raise InputError("the page does not offer this. Reload it")


class Paging(NamedTuple):
    """A long list is shown in pages, which count from 1."""

    page: int
    total: int
    size: int = PER_PAGE

    @classmethod
    def of(cls, query: Query, total: int, size: int = PER_PAGE) -> "Paging":
        pages = cls(1, total, size).pages
        return cls(next((n for n in pages if str(n) == query.get("page")), 1), total, size)

    @property
    def pages(self) -> range:
        return range(1, math.ceil(self.total / self.size) + 1)

    def places(self, page: int | None = None) -> range:
        first = ((page or self.page) - 1) * self.size
        return range(first, min(first + self.size, self.total))
