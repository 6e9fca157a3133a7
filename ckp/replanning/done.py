"""Marking set-ups as done, and the plan that they leave."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.check.stated import KnownRow, RowKind, StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import ROUNDING
from ckp.replanning import edits
from ckp.steel.input.done import BOOKED, GONE, OPEN, DoneRow
from ckp.steel.input.model import Coil, Order

# An order that has left the sheet is closed without a question, once this share of it is made.
CLOSED = 0.9


def marked(
    problem: PlantProblem, stated: StatedPlan, numbers: Collection[int], done: Sequence[DoneRow]
) -> tuple[DoneRow, ...]:
    """Return the `done` work with that of these set-ups, at the sizes that the plan had."""
    new, rows = set(numbers) - {row.setup for row in done}, list(done)
    run = max((row.run for row in done), default=0)
    today: dict[tuple[RowKind, str], Order | Coil] = {("order", o.name): o for o in problem.orders}
    today |= {("coil", coil.name): coil for coil in problem.coils}
    listed = {(row.kind, row.name): row.listed for row in done if row.state == OPEN}
    for setup, pattern in zip(stated.setups, stated.document["patterns"], strict=True):
        if setup in new:
            for row in _rows_of(pattern, stated, today, setup=setup, run=(run := run + 1)):
                # A plan's tables round the quantity that the earlier rows have exactly.
                exact = listed.get((row.kind, row.name))
                same = (
                    exact and row.listed and abs(exact - row.listed) < ROUNDING["kg"] + exact / 1e4
                )
                rows.append(replace(row, listed=exact) if same else row)
    return tuple(rows)


def _rows_of(
    pattern: edits.PatternFields,
    stated: StatedPlan,
    today: dict[tuple[RowKind, str], Order | Coil],
    **numbers: Any,
) -> Iterator[DoneRow]:
    def record(kind: RowKind, name: str) -> KnownRow:
        """Return what the plan says, with today's figures where it has none or rounds them."""
        own, now = stated.record(kind, name), today.get((kind, name))
        for key in ("width", "kg") if kind == "coil" else ("width",):
            then, exact = getattr(own, key), getattr(now, key, None)
            if exact and (not then or abs(then - exact) < ROUNDING[key]):
                own = own._replace(**{key: exact})
            elif not then:
                raise InputError(
                    f"{stated.source}: set-up {numbers['setup']} cannot be marked as done, since "
                    f"neither the plan nor the sheets give the {key} of {kind} {shown(name)}"
                )
        return own

    def row(kind: RowKind, own: KnownRow, kg: float, count: float, listed: float | None) -> DoneRow:
        amounts: dict[str, Any] = {"width": own.width, "kg": kg, "count": count, "listed": listed}
        return DoneRow(own.name, kind=kind, cells=own.cells, **amounts, **numbers)

    coil, length, strips = record("coil", pattern["coil"]), pattern["coils"], Counter[str]()
    assert coil.kg and coil.width
    yield row("coil", coil, length * coil.kg, length, coil.quantity and coil.quantity * coil.kg)
    for piece in pattern.get("intermediates", ()):
        strips.update(piece["strips"])
    strips.update(pattern.get("free_strips", {}))
    for order in (record("order", name) for name in strips):
        count = length * strips[order.name]
        yield row(
            "order", order, count * coil.kg * (order.width or 0) / coil.width, count, order.quantity
        )


def still_to_run(stated: StatedPlan, problem: PlantProblem) -> StatedPlan:
    """Return the plan without the set-ups that are done, beside a problem that has their work.

    Where the sheet has booked part of a coil, the other runs on it become shares of its rest.
    """
    rows = problem.amendments.done
    if not (done := {row.setup for row in rows}):
        return stated
    plan = (
        stated
        if done.isdisjoint(stated.setups)
        else edits.only_setups(stated, {*stated.setups} - done)
    )
    plan = replace(plan, last_number=max(stated.last_number, *done))
    booked, made = defaultdict[str, float](float), defaultdict[str, float](float)
    for row in rows:
        then = stated.record(row.kind, row.name)
        if row.kind == "order":
            made[row.name] += row.kg * (
                row.state == GONE and abs((row.listed or 0) - (then.quantity or 0)) < 1
            )
        elif row.state == BOOKED and abs((row.listed or 0) - (then.kg or -1)) < ROUNDING["kg"]:
            booked[row.name] += row.count
    rests = {name: 1 - length for name, length in booked.items() if length < 1}
    closed = (
        n for n, kg in made.items() if kg >= CLOSED * (stated.record("order", n).quantity or 1)
    )
    plan = edits.on_rests(plan, rests, problem.coil_rows.record) if rests else plan
    return replace(plan, dropped=plan.dropped.union(closed))
