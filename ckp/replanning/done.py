"""Marking set-ups as done, and the plan that they leave."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import from_micro, shown, to_micro
from ckp.check.stated import KnownRow, RowKind, StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import ROUNDING
from ckp.replanning import edits
from ckp.steel.input.done import BOOKED, GONE, OPEN, DoneRow
from ckp.steel.input.model import Coil, Order
from ckp.steel.results.knives import KnifeSetter
from ckp.steel.rules.cuts import CutRules, kept_width

# An order that has left the sheet is closed without a question, once this share of it is made.
CLOSED = 0.9


def marked(
    problem: PlantProblem, stated: StatedPlan, numbers: Collection[int], done: Sequence[DoneRow]
) -> tuple[DoneRow, ...]:
    """Return the `done` work with that of these set-ups, at the sizes that the plan had."""
    new, rows = set(numbers) - {row.setup for row in done}, list(done)
    marker, run = _Marker(problem, stated, done), max((row.run for row in done), default=0)
    for setup, pattern in zip(stated.setups, stated.document["patterns"], strict=True):
        if setup in new:
            rows += marker.rows(pattern, setup, run := run + 1)
    return tuple(rows)


class _Marker:
    """Turns patterns into done work. A plan's tables round what the sheets may have exactly."""

    def __init__(self, problem: PlantProblem, stated: StatedPlan, done: Sequence[DoneRow]) -> None:
        self._stated, self._plant = stated, problem.plant
        self._today: dict[tuple[RowKind, str], Order | Coil] = {
            **{("order", order.name): order for order in problem.orders},
            **{("coil", coil.name): coil for coil in problem.coils},
        }
        self._listed = {(row.kind, row.name): row.listed for row in done if row.state == OPEN}

    def rows(self, pattern: edits.PatternFields, setup: int, run: int) -> Iterator[DoneRow]:
        def row(kind: RowKind, own: KnownRow, listed: float | None, **amounts: Any) -> DoneRow:
            exact = self._listed.get((kind, own.name))
            if exact and listed and abs(exact - listed) < ROUNDING["kg"] + exact / 10_000:
                listed = exact
            known: dict[str, Any] = {"width": own.width, "cells": own.cells, "listed": listed}
            return DoneRow(own.name, setup=setup, run=run, kind=kind, **known, **amounts)

        coil, length = self._record("coil", pattern["coil"], setup), pattern["coils"]
        pieces = [pattern.get("free_strips", {})]
        pieces += (each["strips"] for each in pattern.get("intermediates", ()))
        strips = sum(map(Counter[str], pieces), Counter[str]())
        orders = {name: self._record("order", name, setup) for name in strips}
        assert coil.kg and coil.width
        listed, kept = coil.quantity and coil.quantity * coil.kg, self._kept(coil, pieces, orders)
        yield row("coil", coil, listed, kg=length * coil.kg, count=length, leftover=kept)
        for name, order in orders.items():
            kg = length * strips[name] * coil.kg * (order.width or 0) / coil.width
            yield row("order", order, order.quantity, kg=kg, count=length * strips[name])

    def _record(self, kind: RowKind, name: str, setup: int) -> KnownRow:
        own, now = self._stated.record(kind, name), self._today.get((kind, name))
        for key in ("width", "kg") if kind == "coil" else ("width",):
            then, exact = getattr(own, key), getattr(now, key, None)
            if exact and (not then or abs(then - exact) < ROUNDING[key]):
                own = own._replace(**{key: exact})
            elif not (then or 0) > 0:
                raise InputError(
                    f"{self._stated.source}: set-up {setup} cannot be marked as done, since "
                    f"neither the plan nor the sheets give the {key} of {kind} {shown(name)}"
                )
        return own

    def _kept(
        self, coil: KnownRow, pieces: Sequence[Mapping[str, int]], orders: Mapping[str, KnownRow]
    ) -> float:
        """Return the width that goes back to stock, beside the free strips and the rolled ones."""
        rules, widths = (
            CutRules.of(self._plant),
            {n: to_micro(e.width or 0) for n, e in orders.items()},
        )
        free, *rolled = (
            sum(n * (widths[name] + rules.kerf) for name, n in e.items()) for e in pieces
        )
        room = KnifeSetter((), self._plant).room(coil.width or 0)
        spare = room - free - sum(map(rules.intermediate_width, rolled))
        return kept_width(from_micro(max(0, spare)), self._plant)


def still_to_run(stated: StatedPlan, problem: PlantProblem) -> StatedPlan:
    """Return the plan without the set-ups that are done, beside a problem that has their work.

    Where the sheet has booked part of a coil, the other runs on it become shares of its rest.
    """
    rows, plan = problem.amendments.done, stated
    if not (done := {row.setup for row in rows}):
        return stated
    if not done.isdisjoint(stated.setups):
        plan = edits.only_setups(stated, {*stated.setups} - done)
    names = {(e.kind, e.was): e.name for e in rows if e.was and (e.kind, e.was) in plan.records}
    if names := {key: new for key, new in names.items() if key[1] not in problem.coil_rows}:
        plan = edits.renamed(plan, names)
    booked, made = defaultdict[str, float](float), defaultdict[str, float](float)
    for row in rows:
        then = plan.record(row.kind, row.name)
        listed = then.kg if row.kind == "coil" else then.quantity
        if listed and abs((row.listed or 0) - listed) < ROUNDING["kg"]:  # it was open in that plan
            booked[row.name] += row.count * ((row.kind, row.state) == ("coil", BOOKED))
            made[row.name] += row.kg / listed * ((row.kind, row.state) == ("order", GONE))
    if rests := {name: 1 - length for name, length in booked.items() if 0 < length < 1}:
        plan = edits.on_rests(plan, rests, problem.coil_rows.record)
    dropped = plan.dropped.union(name for name, share in made.items() if share >= CLOSED)
    return replace(plan, dropped=dropped, last_number=max(stated.last_number, *done))
