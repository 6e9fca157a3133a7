"""A planner's changes to the orders, to the stock, and to the set-ups of a plan."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_ORDERS
from ckp.check.stated import KnownRow, Place, RowKind, StatedPlan
from ckp.steel.input.model import Coil, Order
from ckp.steel.rules import SLACK

PatternFields = Mapping[str, Any]
# Of a pattern and its intermediate coils. The other fields are worked out from these.
_GIVEN = {"coil", "coils", "free_strips", "strips", "parts"}


class StripLayout(NamedTuple):
    """The patterns of a set-up that give the same strips. A run is a coil and how many of it."""

    runs: Sequence[tuple[str, float]]
    intermediates: Sequence[Mapping[str, int]]
    free: Mapping[str, int]


def rush_order(orders: Sequence[Order], name: str, **given: Any) -> Order:
    """Return an order that goes before all of these."""
    first = min((order.priority for order in orders if order.priority is not None), default=2)
    return Order(name, priority=first - 1, **given)


def with_orders(orders: Sequence[Order], more: Sequence[Order]) -> Sequence[Order]:
    names = {order.name for order in orders}
    for order in more:
        if order.name in names:
            raise InputError(f"there is an order {shown(order.name)} already. Give another name")
        names.add(order.name)
        for key in ("grade", "thickness"):
            if (lacks := getattr(order, key) is None) != (getattr(orders[0], key) is None):
                others = f"{'a' if lacks else 'no'} {key}"
                raise InputError(f"order {shown(order.name)} must have {others}, as the others do")
    if len(names) > MAX_ORDERS:
        raise InputError(f"there would be more than {MAX_ORDERS:,} orders")
    return [*orders, *more]


def without_coils(coils: Sequence[Coil], names: Sequence[str]) -> Sequence[Coil]:
    """Return the stock with one coil less of a row for each time that it is named."""
    taken = Counter(names)
    return [replace(c, count=c.count - taken[c.name]) if c.name in taken else c for c in coils]


def as_given(pattern: PatternFields) -> dict[str, Any]:
    """Return the pattern without the figures that follow from the rest."""
    kept = {key: pattern[key] for key in pattern.keys() & _GIVEN}
    return kept | {"intermediates": list(map(as_given, pattern.get("intermediates", ())))}


def editable(stated: StatedPlan) -> StatedPlan:
    """Return the plan with no figure that an edit could make wrong."""
    patterns = map(as_given, stated.document["patterns"])
    plan = _with_patterns(stated, zip(stated.setups, patterns, strict=True))
    plan.document["locked_patterns"] = stated.document.get("locked_patterns", 0)
    return plan


def layouts_of(stated: StatedPlan) -> dict[int, list[StripLayout]]:
    setups: dict[int, dict[str, StripLayout]] = {number: {} for number in stated.setups}
    for number, pattern in _numbered(stated):
        held = [each["strips"] for each in pattern.get("intermediates", ())]
        free = pattern.get("free_strips", {})
        runs = setups[number].get(key := repr((held, free)), [()])[0]
        setups[number][key] = StripLayout([*runs, (pattern["coil"], pattern["coils"])], held, free)
    return {number: list(layouts.values()) for number, layouts in setups.items()}


def with_setup(stated: StatedPlan, number: int, layouts: Iterable[StripLayout]) -> StatedPlan:
    """Replace a set-up, or delete it if it has no runs. Its patterns take the fewest parts."""
    patterns = (
        {"coil": coil, "coils": length, "free_strips": layout.free}
        | {"intermediates": [{"strips": strips} for strips in layout.intermediates]}
        for layout in layouts
        for coil, length in layout.runs
    )
    others = (pair for pair in _numbered(stated) if pair[0] != number)
    plan = _with_patterns(stated, chain(others, ((number, each) for each in patterns)))
    return replace(plan, knives={**stated.knives, number: ()})  # its printed page no longer holds


def only_setups(stated: StatedPlan, numbers: Collection[int]) -> StatedPlan:
    return _with_patterns(stated, (pair for pair in _numbered(stated) if pair[0] in numbers))


def on_rests(
    stated: StatedPlan, rests: Mapping[str, float], record: Callable[[str], KnownRow]
) -> StatedPlan:
    """Return the plan for coils of which the sheet now has only these shares, as its `record`."""

    def pattern(own: PatternFields) -> PatternFields:
        length = own["coils"] / rests.get(own["coil"], 1)
        return {**own, "coils": 1 if math.isclose(length, 1, rel_tol=SLACK) else length}

    plan = _with_patterns(stated, ((number, pattern(own)) for number, own in _numbered(stated)))
    records = {**stated.records, **{("coil", name): record(name) for name in rests}}
    sizes = [each for each in stated.sizes if not (each.field == "kg" and each.name in rests)]
    return replace(plan, records=records, sizes=sizes)


def renamed(stated: StatedPlan, names: Mapping[tuple[RowKind, str], str]) -> StatedPlan:
    """Return the plan with new names for some orders and coils, which are given by their old."""

    def new(kind: RowKind, name: str) -> str:
        return names.get((kind, name), name)

    def strips(counts: Mapping[str, int]) -> dict[str, int]:
        own = Counter[str]()
        for name, count in counts.items():
            own[new("order", name)] += count
        return dict(own)

    def pattern(given: dict[str, Any]) -> dict[str, Any]:
        held = [each | {"strips": strips(each["strips"])} for each in given["intermediates"]]
        free = strips(given.get("free_strips", {}))
        return given | {
            "coil": new("coil", given["coil"]),
            "intermediates": held,
            "free_strips": free,
        }

    # A name that another row has taken over no longer stands for its own.
    replaced = {(kind, name) for (kind, _), name in names.items()} - names.keys()
    plan = _with_patterns(stated, ((n, pattern(as_given(each))) for n, each in _numbered(stated)))
    plan.document["unmet"] = [{"name": new("order", e["name"])} for e in plan.document["unmet"]]
    sizes = [
        each._replace(name=new(each.kind, each.name))
        for each in stated.sizes
        if (each.kind, each.name) not in replaced
    ]
    records = {
        (kind, new(kind, name)): each._replace(name=new(kind, name))
        for (kind, name), each in stated.records.items()
        if (kind, name) not in replaced
    }
    ranks = {new("order", name): rank for name, rank in stated.ranks.items()}
    return replace(plan, sizes=sizes, records=records, ranks=ranks)


def _numbered(stated: StatedPlan) -> Iterable[tuple[int, PatternFields]]:
    return zip(stated.setups, stated.document["patterns"], strict=True)


def _with_patterns(stated: StatedPlan, numbered: Iterable[tuple[int, PatternFields]]) -> StatedPlan:
    """Return the plan with these patterns, which messages name by set-up and coil."""
    order = {number: place for place, number in enumerate(dict.fromkeys(stated.setups))}
    pairs, places = sorted(numbered, key=lambda pair: order[pair[0]]), dict[Place, str]()
    for place, (number, pattern) in enumerate(pairs):
        held = enumerate(each["strips"] for each in pattern.get("intermediates", ()))
        for at, strips in [(None, pattern.get("free_strips", {})), *held]:
            where = f"set-up {number} on {pattern['coil']}" + ("" if at is None else f", I{at + 1}")
            places |= {Place(place, at, name): where for name in (None, *strips)}
    document = {"patterns": [each for _, each in pairs], "unmet": stated.document.get("unmet", [])}
    return replace(stated, document=document, setups=[each for each, _ in pairs], rows=places)
