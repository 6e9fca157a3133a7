"""A planner's amendments, beside sheets that may have caught up with them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ckp.base.fields import shown
from ckp.check.stated import Amendments, KnownRow
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import ROUNDING, SheetRows
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.questions import Choice, Location, Note, Question, ranges, some
from ckp.replanning import assumptions, edits, order_changes
from ckp.replanning.booking import Booking
from ckp.steel.input.done import BOOKED, OPEN
from ckp.steel.input.model import Coil, Order
from ckp.steel.rules import SLACK, grade_key

_NAMES_SHOWN = 20


def merged(first: Amendments, second: Amendments) -> Amendments:
    """Return the amendments of both, with those that they share only once, and the first's work."""
    rush = {order.name: order for order in (*first.rush, *second.rush)}
    records = {each.name: each for each in (*first.taken_out, *second.taken_out)}
    old, own = (Counter(e.name for e in each.taken_out) for each in (first, second))
    taken_out = tuple(records[name] for name in (old | own).elements())
    changed = {each.name: each for each in (*first.changed, *second.changed)}.values()
    known = *first.orders, *second.orders
    return Amendments(tuple(rush.values()), taken_out, known, tuple(changed), first.done)


def amended(
    problem: PlantProblem, given: Amendments, answers: Sequence[Choice] = ()
) -> PlantProblem:
    """Return the problem with the planner's changes to its orders and coils, and the work done.

    An order that the sheets have now is theirs, and a coil that they have lost is left aside.
    Raises `Unsettled` where the sheets and the `answers` leave that open.
    """
    found = Reconciliation(problem, given)
    while question := found.question:
        found = Reconciliation(problem, found.answered(question.answer_among(answers)))
    rush, taken_out, done = tuple(found.rush), tuple(found.taken_out), found.booking.rows
    orders = edits.with_orders(problem.orders, rush)
    rows = SheetRows("order", orders, problem.sheets.order_tables)
    changed = order_changes.current(given.changed, rows, done)
    amounts = {e.name for e in changed if e.quantity or (e.under, e.over) != (None, None)}
    amounts |= {e.name for e in given.changed if (e.quantity, e.under, e.over) == (None,) * 3}
    waiting = {row.setup for row in done if row.state == OPEN}
    said = {
        "rush orders, which are not in the sheets": [order.name for order in rush],
        "rush orders that the sheets now have": [o.name for o in given.rush if o not in rush],
        "coils that are taken out": taken_out,
        "orders that are changed from what the sheets say": [each.name for each in changed],
        "orders that the sheets have changed since, and whose own changes are dropped": [
            name
            for name in (each.name for each in given.changed)
            if name in rows and name not in amounts
        ],
    }
    notes = [f"{what}: {some(names, _NAMES_SHOWN)}" for what, names in said.items() if names]
    for what, setups in (
        ("do not show yet", waiting),
        ("have booked", {r.setup for r in done} - waiting),
    ):
        notes += [f"done set-ups that the sheets {what}: {ranges(sorted(setups))}"] * bool(setups)
    return replace(
        problem,
        orders=order_changes.applied(orders, changed) if changed else orders,
        coils=edits.without_coils(problem.coils, taken_out),
        amendments=Amendments(
            rush, tuple(map(problem.coil_rows.record, taken_out)), found.known, changed, done
        ),
        done=found.booking.work,
        log=problem.log.extended(Note("start", Location(), text) for text in notes),
    )


class Reconciliation:
    """Settles which rush orders, coils taken out and done work today's sheets know of already."""

    def __init__(self, problem: PlantProblem, amendments: Amendments) -> None:
        orders = SheetRows("order", problem.sheets.orders, problem.sheets.order_tables)
        self._given, self._orders, self._coils = amendments, orders, problem.coil_rows
        self._units = ShownUnits(problem.sheets.units)
        self._moves = self._coils.moves(amendments.taken_out)
        self.rush = [order for order in amendments.rush if order.name not in orders]
        self.booking = Booking(amendments.done, orders, self._coils, {o.name for o in self.rush})

    @property
    def known(self) -> tuple[KnownRow, ...]:
        """Today's orders that are like a rush order, and are known to be others."""
        return self.with_rush().orders

    @property
    def taken_out(self) -> list[str]:
        """Today's names of the coils that are taken out, but for those that are gone."""
        left, names = Counter[str](), []
        for name in map(self._name, self._given.taken_out):
            left[name] += 1
            if name in self._coils and left[name] <= (self._coils.record(name).quantity or 0):
                names.append(name)
        return names

    @property
    def question(self) -> Question | None:
        """The next that must be answered before the amendments are applied."""
        question = self._own_question or self.booking.question
        return question and question._replace(text=self._units.sentence(question.text))

    @property
    def _own_question(self) -> Question | None:
        if lost := self._lost():
            return _question(
                f"coil {shown(lost[0].name)} was taken out, and goes by its row. No row is like "
                "it now: it may be gone, or its row may have been edited",
                assumptions.ROWS_MOVED,
                assumptions.ROWS_EDITED,
            )
        if recounted := self._recounted():
            names = (f"{shown(each.name)} ({self._counts(each)})" for each in recounted)
            return _question(
                f"a coil was taken out of a row that has another count now: {', '.join(names)}. "
                "The stock sheet may have booked it already",
                *assumptions.ON_COILS,
            )
        if twins := self._possibly_listed():
            names = (f"{shown(rush)} is like {shown(new)}" for rush, new in twins.items())
            return _question(
                "a rush order has the width and the steel of an order that is new in the sheets, "
                f"or has another quantity now: {', '.join(names)}. It may be in them already",
                assumptions.RUSH_LISTED,
                assumptions.RUSH_EXTRA,
            )
        return None

    def answered(self, answer: Choice) -> Amendments:
        given = self._given
        if not self._own_question:
            return given._replace(done=self.booking.answered(answer))
        if answer == assumptions.RUSH_EXTRA:
            return self.with_rush()
        if answer == assumptions.RUSH_LISTED:
            listed = self._possibly_listed()
            done = (
                replace(row, name=listed.get(row.name, row.name)) if row.kind == "order" else row
                for row in given.done
            )
            rush = tuple(order for order in given.rush if order.name not in listed)
            return given._replace(rush=rush, done=tuple(done))
        asked = self._lost() or self._recounted()
        coils = []
        for old in given.taken_out:
            if old not in asked:
                coils.append(old)
            elif answer == assumptions.COILS_LISTED:
                coils.append(self._coils.record(self._name(old)))
            elif answer == assumptions.ROWS_EDITED:
                coils.append(self._coils.record(old.name)._replace(quantity=old.quantity))
        return given._replace(taken_out=tuple(coils))

    def with_rush(self, *more: Order) -> Amendments:
        """Return the amendments with further rush orders, of which today's sheets have none."""
        rush = (*self._given.rush, *more)
        alike = (self._orders.record(name) for order in rush for name in self._alike(order))
        return self._given._replace(rush=rush, orders=tuple(dict.fromkeys(alike)))

    def _name(self, old: KnownRow) -> str:
        return self._moves.get(old.name) or old.name

    def _lost(self) -> list[KnownRow]:
        return [each for each in self._given.taken_out if self._moves.get(each.name, "") is None]

    def _recounted(self) -> list[KnownRow]:
        rows = (old for old in dict.fromkeys(self._given.taken_out) if old.quantity is not None)
        there = ((old, self._name(old)) for old in rows if self._name(old) in self._coils)
        counts = ((old, self._coils.record(name).quantity) for old, name in there)
        return [old for old, now in counts if now not in (0, old.quantity, self._less_done(old))]

    def _less_done(self, old: KnownRow) -> float:
        """Return a row's earlier count, less the coils that the sheet has booked as run since."""
        rows = (
            e
            for e in self.booking.rows
            if (e.kind, e.name, e.state) == ("coil", self._name(old), BOOKED)
        )
        since = (
            e for e in rows if (e.listed or math.inf) * e.count / e.kg < (old.quantity or 0) + 0.5
        )
        return (old.quantity or 0) - math.ceil(sum(row.count for row in since) - SLACK)

    def _counts(self, old: KnownRow) -> str:
        return f"{old.quantity:,.0f} then, {self._coils.record(self._name(old)).quantity:,} now"

    def _possibly_listed(self) -> dict[str, str]:
        """Return each rush order's name with that of a new or changed order like it, if any."""
        alike = {order.name: self._alike(order) for order in self.rush}
        if not any(alike.values()):
            return {}
        moves, known = self._orders.moves(self._given.orders), set()
        for old in self._given.orders:
            if (name := moves.get(old.name, old.name)) and name in self._orders:
                new = self._orders.record(name)
                pairs = (new.width, old.width, "width"), (new.quantity, old.quantity, "kg")
                if all(abs((a or 0) - (b or 0)) < ROUNDING[key] for a, b, key in pairs):
                    known.add(name)
        return {rush: new for rush, names in alike.items() for new in names if new not in known}

    def _alike(self, order: Order) -> Sequence[str]:
        return [each.name for each in self._orders.rows.values() if _is_alike(each, order)]


def _question(text: str, *answers: Choice) -> Question:
    return Question("start", Location(), text, [*zip(answers)])


def _is_alike(first: Order | Coil, second: Order) -> bool:
    sizes = (first.width, second.width), (first.thickness or 0, second.thickness or 0)
    close = all(math.isclose(*pair, abs_tol=ROUNDING["width"]) for pair in sizes)
    return close and grade_key(first.grade) == grade_key(second.grade)
