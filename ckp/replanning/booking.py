"""Which of the work that is done the sheets have booked already.

A row of the sheets that has fallen by what the first so many runs took, or made, has booked those
runs. One that is gone has booked all, and one that is as it was has booked none. Anything else is a
question, and so is a stock sheet that has booked a run while the order sheet has not.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from math import ceil
from typing import NamedTuple

from ckp.base.fields import shown
from ckp.base.terminal import number
from ckp.check.stated import KnownRow, RowKind
from ckp.formats.plant.sheet_rows import ROUNDING, SheetRows
from ckp.formats.questions import Choice, Location, Question, listed_numbers
from ckp.replanning import assumptions
from ckp.steel.input.done import BOOKED, GONE, OPEN, DoneRow, DoneWork
from ckp.steel.input.model import Coil, Order

# What is weighed differs from the plan: by this share of a coil, and of the strips that are booked.
COIL_TOLERANCE, STRIPS_TOLERANCE = 0.025, 0.05
# So many of the latest set-ups are remembered after the sheets have booked them.
MOST_KEPT = 1000
_DOUBTS_SHOWN = 4


class _Doubt(NamedTuple):
    """Rows of the done work on one order or coil, by their places, and its quantity `now`."""

    places: list[int]
    now: float


class Booking:
    """The `done` work beside today's sheets. No sheet has the `rush` orders, or books them."""

    def __init__(
        self, done: Sequence[DoneRow], orders: SheetRows, coils: SheetRows, rush: Collection[str]
    ) -> None:
        self._rows, self._sheets = list(done), {"order": orders, "coil": coils}
        self._doubts: list[_Doubt] = []
        self._kind: RowKind = "coil"
        self._were_open = self._open_runs()
        for self._kind in ("coil", "order"):
            self._open = self._open_runs()
            for name, places in self._by_name(rush).items():
                self._settle(places, self._sheets[self._kind].rows.get(name or ""))
            if self._doubts:
                break

    @property
    def rows(self) -> tuple[DoneRow, ...]:
        """The work under today's names, with what is settled. The oldest may be left out."""
        setups = list(dict.fromkeys(row.setup for row in self._rows))
        kept = {*setups[-MOST_KEPT:], *(row.setup for row in self._rows if row.state == OPEN)}
        return tuple(row for row in self._rows if row.setup in kept)

    @property
    def work(self) -> DoneWork:
        taken, kg, strips, booked, falls = (defaultdict[str, float](float) for _ in range(5))
        orders = self._sheets["order"]
        for row in self._rows:
            if row.state == OPEN and row.kind == "coil":
                taken[row.name] += row.count
            elif row.state == OPEN:
                kg[row.name] += row.kg
                strips[row.name] += row.count
            elif row.state == BOOKED and row.kind == "order" and row.name in orders:
                fall = (row.listed or 0) - self._quantity(orders.rows[row.name])
                falls[row.name] = max(falls[row.name], fall)
                booked[row.name] += self._amount(row) * (fall > 0)
        wholes = (
            {} if orders.has_first_quantities else {n: min(booked[n], falls[n]) for n in booked}
        )
        return DoneWork(dict(taken), dict(kg), dict(strips), wholes)

    @property
    def question(self) -> Question | None:
        if not self._doubts:
            return None
        rows = [self._rows[place] for doubt in self._doubts for place in doubt.places]
        setups = listed_numbers(list(dict.fromkeys(row.setup for row in rows)), 8)
        more = f"; and {len(self._doubts) - _DOUBTS_SHOWN:,} more" * (
            len(self._doubts) > _DOUBTS_SHOWN
        )
        figures = "; ".join(map(self._described, self._doubts[:_DOUBTS_SHOWN])) + more
        if self._kind == "coil":
            what, answers = "stock sheet still counts the coils", assumptions.ON_COILS
        else:
            what, answers = "order sheet still asks for the strips", assumptions.ON_STRIPS
        text = f"it is not clear whether the {what} of the set-ups that are done ({setups})"
        return Question("start", Location(), f"{text}: {figures}", [*zip(answers)])

    def answered(self, answer: Choice) -> tuple[DoneRow, ...]:
        """Return the work with the question settled."""
        rows, doubts = self._rows, self._doubts
        for places, now in doubts:
            count = 0
            if answer in (assumptions.COILS_BOOKED, assumptions.STRIPS_BOOKED):
                count = self._booked_by_answer(places, now)
            for place in places[:count]:
                # A row that has not fallen must not raise the question again.
                fallen = now < (rows[place].listed or 0) - ROUNDING["kg"] / 2
                rows[place] = replace(
                    rows[place], state=BOOKED, listed=rows[place].listed if fallen else None
                )
            self._book(places[count:], 0, now)
        if answer == assumptions.STRIPS_BOOKED:
            # A row of like coils may then have booked them too, and have been filled up again.
            runs = {rows[p].run for places, _ in doubts for p in places if rows[p].state == BOOKED}
            for place, row in enumerate(rows):
                if (
                    row.kind == "coil"
                    and row.state == OPEN
                    and row.run in runs
                    and not self._is_one(row)
                ):
                    rows[place] = replace(row, listed=None)
        return self.rows

    def _booked_by_answer(self, places: list[int], now: float) -> int:
        rows = [self._rows[place] for place in places]
        least = max(1, sum(row.run not in self._open for row in rows))
        if self._kind == "coil" or not rows[0].listed or now >= rows[0].listed:
            return least if self._kind == "order" and rows[0].run not in self._open else len(rows)
        misses = [abs(left - now) for left in self._left_after(rows)]
        return min(range(least, len(rows) + 1), key=misses.__getitem__)

    def _open_runs(self) -> set[int]:
        return {row.run for row in self._rows if row.kind == "coil" and row.state == OPEN}

    def _is_one(self, row: DoneRow) -> bool:
        """Return whether the row is of a single coil with a name of its own."""
        coils = self._sheets["coil"]
        return coils.record(row.name).quantity == 1 and not coils.is_numbered(row.name)

    def _by_name(self, rush: Collection[str]) -> dict[str | None, list[int]]:
        """Give the rows today's names, and return their places by these. None is for no row."""
        sheet, groups = self._sheets[self._kind], dict[str | None, list[int]]()
        own = [(at, row) for at, row in enumerate(self._rows) if row.kind == self._kind]
        moves = sheet.moves(_record(row) for _, row in own if row.state != GONE)
        for place, row in own:
            name = (row.state != GONE and moves.get(row.name)) or row.name
            numbered, today = sheet.is_numbered(name), sheet.rows.get(name)
            if row.kind == "order" and name in rush:
                self._rows[place] = replace(row, cells=())
                continue
            same = today is not None and abs(today.width - row.width) < ROUNDING["width"]
            if numbered and isinstance(today, Coil):
                same &= abs(today.kg - row.kg / row.count) < ROUNDING["kg"] or row.count % 1 > 0
            if not same or (numbered and row.state == GONE):
                name = ""
            cells = sheet.record(name).cells if numbered and name else ()
            self._rows[place] = replace(row, name=name or row.name, cells=cells)
            groups.setdefault(name or None, []).append(place)
        return groups

    def _settle(self, places: list[int], today: Order | Coil | None) -> None:
        rows = self._rows
        if today is None or not (now := self._quantity(today)):
            for place in places:
                rows[place] = replace(rows[place], state=GONE)
            return
        if isinstance(today, Order):
            places = sorted(
                places, key=lambda p: (rows[p].state == OPEN, rows[p].run in self._open)
            )
        for at, row in enumerate(rows[place] for place in places):
            if row.state != OPEN and abs((row.listed or -1) - now) < ROUNDING["kg"] / 2:
                self._doubts.append(_Doubt(places[at:], now))  # the row is back where it was
                return
        waiting = [place for place in places if rows[place].state == OPEN]
        for listed in dict.fromkeys(rows[place].listed for place in list(waiting)):
            own = [place for place in waiting if rows[place].listed == listed]
            find = self._booked_coils if isinstance(today, Coil) else self._booked_strips
            if (count := find([rows[place] for place in own], now)) is None:
                self._doubts.append(_Doubt(own, now))
            else:
                self._book(own, count, now)

    def _book(self, places: list[int], count: int, now: float) -> None:
        for at, place in enumerate(places):
            changes = {"state": BOOKED} if at < count else {"state": OPEN, "listed": now}
            self._rows[place] = replace(self._rows[place], **changes)

    def _booked_coils(self, rows: list[DoneRow], now: float) -> int | None:
        """Return how many of the rows the stock sheet has booked, or None if that is not clear."""
        each, listed = rows[0].kg / rows[0].count, rows[0].listed
        if listed is None:
            return 0 if self._is_one(rows[0]) and abs(now - each) < ROUNDING["kg"] else None
        # The rest of a coil may be in the row still, or have one of its own.
        lengths = accumulate((row.count for row in rows), initial=0.0)
        misses = [
            min(abs(listed - each * n - now) for n in (own, ceil(own - 1e-6))) for own in lengths
        ]
        count = min(range(len(misses)), key=misses.__getitem__)
        return count if misses[count] <= COIL_TOLERANCE * each else None

    def _booked_strips(self, rows: list[DoneRow], now: float) -> int | None:
        """The same for the order sheet, which must agree with the stock sheet or lag as before."""
        count, listed = sum(row.run not in self._open for row in rows), rows[0].listed
        if listed is None:
            return None
        left = self._left_after(rows)[count]
        tolerance = STRIPS_TOLERANCE * (listed - left)
        if count and now <= left + tolerance and (count == len(rows) or now >= left - tolerance):
            return count
        lags = any(row.run in self._were_open - self._open for row in rows)
        return 0 if now > listed - ROUNDING["kg"] / 2 - 1e-9 and not lags else None

    def _left_after(self, rows: list[DoneRow]) -> list[float]:
        made = accumulate(map(self._amount, rows), initial=0.0)
        return [(rows[0].listed or 0) - each for each in made]

    def _amount(self, row: DoneRow) -> float:
        """Return the work in the unit of its sheet's row."""
        today = self._sheets[row.kind].rows.get(row.name)
        return row.count if isinstance(today, Order) and today.strips else row.kg

    @staticmethod
    def _quantity(today: Order | Coil) -> float:
        return today.count * today.kg if isinstance(today, Coil) else today.kg or today.strips or 0

    def _described(self, doubt: _Doubt) -> str:
        rows = [self._rows[place] for place in doubt.places]
        today = self._sheets[self._kind].rows[rows[0].name]
        unit = "strips" if isinstance(today, Order) and today.strips else "kg"

        def amounts() -> Iterator[tuple[float | None, str]]:
            yield rows[0].listed, "then"
            yield doubt.now, "now"
            yield sum(map(self._amount, rows)), "run" if self._kind == "coil" else "made"

        said = (f"{number(round(own))} {unit} {word}" for own, word in amounts() if own is not None)
        return f"{shown(today.name)} ({', '.join(said)})"


def _record(row: DoneRow) -> KnownRow:
    kg = row.kg / row.count if row.kind == "coil" else None
    return KnownRow(row.name, row.width, kg, row.cells)
