"""An earlier plan beside today's orders and coils, with the set-ups that are locked."""

from collections.abc import Mapping, Sequence
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_PIECES
from ckp.check.slitting import PlanCheck
from ckp.check.stated import Place, StatedPlan
from ckp.formats.plant.changes import resized
from ckp.formats.plant.edits import as_given
from ckp.formats.sheets.sheet import listed_numbers
from ckp.steel.input.earlier import Earlier, EarlierPattern
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.input.runs import CoilCut, Strips

_FAULTS_SHOWN = 10


def checked_setups(setups: Any, where: str, start: Any) -> frozenset[int]:
    """Return the numbers that `lock` or `unlock` gives."""
    setups = list(setups) if isinstance(setups, set | frozenset) else setups
    listed = fields.sequence(() if setups is None else setups, where, MAX_PIECES)
    if listed and start is None:
        raise InputError(f"{where} needs an earlier plan: give it with --start")
    return frozenset(fields.count(each, f"a set-up of {where}", 1, MAX_PIECES) for each in listed)


def require_setups(stated: StatedPlan, numbers: frozenset[int], action: str) -> None:
    if unknown := numbers.difference(stated.setups):
        there = listed_numbers(sorted(set(stated.setups)), 30) or "none"
        raise InputError(
            f"{stated.source}: there is no set-up {min(unknown)} to {action}. It has {there}"
        )


def earlier_plan(
    stated: StatedPlan,
    lock: frozenset[int],
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    partial: bool,
) -> Earlier:
    """Locked set-ups must keep every rule. Whatever the others break, the search mends."""
    if stated.faults:
        raise InputError(f"{stated.source}, {stated.faults[0]}")
    require_setups(stated, lock, "lock")
    numbered = sorted(enumerate(stated.setups), key=lambda pair: pair[1])
    locked = [place for place, setup in numbered if setup in lock]
    _require_valid(stated, locked, orders, coils, plant, partial)
    order_places = {order.name: place for place, order in enumerate(orders)}
    coil_places = {coil.name: place for place, coil in enumerate(coils)}

    def strips(counts: Mapping[str, int]) -> Strips:
        return tuple((order_places[name], n) for name, n in counts.items() if name in order_places)

    def pattern(place: int) -> EarlierPattern:
        given = stated.document["patterns"][place]
        rolled = given.get("intermediates", ())
        held = tuple(filter(None, (strips(each["strips"]) for each in rolled)))
        cut = CoilCut(0, held, strips(given.get("free_strips", {})))
        parts = tuple(each.get("parts") for each in (given, *rolled))
        coil = coil_places.get(given["coil"])
        return EarlierPattern(stated.setups[place], cut, coil, given["coils"], parts)

    others = [pattern(place) for place, setup in numbered if setup not in lock]
    return Earlier(list(map(pattern, locked)), others)


def _require_valid(
    stated: StatedPlan,
    locked: Sequence[int],
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    partial: bool,
) -> None:
    def locate(place: Place) -> str:
        own = locked[place.pattern]
        setup, where = f"set-up {stated.setups[own]}", stated.locate(place._replace(pattern=own))
        return where if where.startswith(setup) else f"{setup}, {where}"

    patterns = [as_given(stated.document["patterns"][place]) for place in locked]
    if not patterns:
        return
    check = PlanCheck(
        {"patterns": patterns}, orders, coils, plant, partial, locate=locate, whole=False
    )
    changed = resized(stated, locked, orders, coils)
    other = [text for size, text in changed if size.field == "width" and size.row is None]
    if faults := [*other, *check.faults][:_FAULTS_SHOWN]:
        lines = "".join(f"\n  {fault}" for fault in faults)
        raise InputError(
            f"{stated.source}: a locked set-up cannot be run. Unlock it, or mend this:{lines}"
        )
