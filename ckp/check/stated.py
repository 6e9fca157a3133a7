"""A slitting plan as a file states it, and how messages name the places in it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ckp.steel.input.done import DoneRow
from ckp.steel.input.model import Order, OrderChange

RowKind = Literal["order", "coil"]


class Place(NamedTuple):
    """A pattern, one of its intermediate coils, or an order's strips in either."""

    pattern: int
    intermediate: int | None = None
    order: str | None = None


def json_path(place: Place) -> str:
    rolled = "" if place.intermediate is None else f": intermediates[{place.intermediate}]"
    return f"patterns[{place.pattern}]{rolled}"


class PlannedSize(NamedTuple):
    """The `width` or the `kg` that an order or a coil had when the plan was made.

    One from the `row` of a cutting list is unsure, since a person may have changed the order there.
    """

    kind: RowKind
    name: str
    field: Literal["width", "kg"]
    value: float
    row: int | None = None


class KnownRow(NamedTuple):
    """What an order's or a coil's row is recognised by in a later sheet: sizes and other cells.

    Its `quantity` is the count of coils, or the kg or the strips that are ordered.
    """

    name: str
    width: float | None = None
    kg: float | None = None
    cells: tuple[tuple[str, str], ...] = ()
    quantity: float | None = None


class Amendments(NamedTuple):
    """A planner's `rush` orders and coils `taken_out`, of which the sheets do not know.

    `orders` were in the sheets beside the rush orders, so they are known to be other orders.
    The `changed` orders and the work that is `done` are the planner's too.
    """

    rush: tuple[Order, ...] = ()
    taken_out: tuple[KnownRow, ...] = ()
    orders: tuple[KnownRow, ...] = ()
    changed: tuple[OrderChange, ...] = ()
    done: tuple[DoneRow, ...] = ()


@dataclass(frozen=True)
class StatedPlan:
    """A plan that was handed back. `document` has those JSON fields that it gives, checked.

    `setups` holds each pattern's set-up by its number. A sheet has the `rows` of each place, and
    may have `faults` that a document could not. `settings` are those of the plant, if it says.

    The `locked` set-ups and the `amendments` hold in the next plan too. The `dropped` orders are
    known to be no longer wanted.

    `knives` has the first cut of each set-up that it had when it was written, if it says, and
    `last_number` is the highest that a set-up has had. `ranks` has the priority and the due date
    of orders that it leaves short.
    """

    source: str
    document: dict[str, Any]
    setups: Sequence[int]
    rows: Mapping[Place, str] = field(default_factory=dict)
    faults: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    sizes: Sequence[PlannedSize] = ()
    records: Mapping[tuple[RowKind, str], KnownRow] = field(default_factory=dict)
    locked: frozenset[int] = frozenset()
    amendments: Amendments = field(default_factory=Amendments)
    dropped: frozenset[str] = frozenset()
    knives: Mapping[int, Sequence[float]] = field(default_factory=dict)
    last_number: int = 0
    ranks: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def record(self, kind: RowKind, name: str) -> KnownRow:
        return self.records.get((kind, name)) or KnownRow(name)

    def places_by_setup(self) -> dict[int, list[int]]:
        """Return the places of each set-up's patterns, with the set-ups in their run order."""
        places: dict[int, list[int]] = {}
        for place, number in enumerate(self.setups):
            places.setdefault(number, []).append(place)
        return places

    def patterns_by_setup(self) -> dict[int, list[Mapping[str, Any]]]:
        patterns = self.document["patterns"]
        return {n: [patterns[at] for at in own] for n, own in self.places_by_setup().items()}

    def amended(
        self,
        rush: Sequence[Order],
        taken_out: Iterable[KnownRow],
        changed: Sequence[OrderChange],
        done: Sequence[DoneRow],
    ) -> "StatedPlan":
        """Return the plan with these amendments. A changed order's record is then the sheet's."""
        records = dict(self.records)
        for each in changed:
            own = self.record("order", each.name)
            records["order", each.name] = own._replace(quantity=each.listed)
        orders = (each for (kind, _), each in records.items() if rush and kind == "order")
        amendments = Amendments((*rush,), (*taken_out,), (*orders,), (*changed,), (*done,))
        return replace(self, records=records, amendments=amendments)

    def locate(self, place: Place) -> str:
        return self.rows.get(place) or json_path(place)
