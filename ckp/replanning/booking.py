"""Which of the work that is done the sheets have booked already.

Each row of the sheets gives its own evidence, and one that is gone has booked all its work. What a
row leaves open is a question, and so is a run that only one of the two sheets has booked.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from ckp.base.fields import shown
from ckp.base.terminal import number
from ckp.check.stated import RowKind
from ckp.formats.plant.sheet_rows import SheetRows
from ckp.formats.questions import Choice, Location, Question, listed_numbers
from ckp.replanning import assumptions, evidence
from ckp.replanning.evidence import Today, amount_of, quantity_of
from ckp.steel.input.done import BOOKED, GONE, OPEN, DoneRow, DoneWork
from ckp.steel.input.model import Coil

# So many of the latest set-ups are remembered after the sheets have booked them.
MOST_KEPT = 1000
_DOUBTS_SHOWN = 4


class _Doubt(NamedTuple):
    """Rows of the done work, by their places, and `today`'s row of their order or their coil."""

    places: list[int]
    today: Today


class Booking:
    """The `done` work beside today's sheets. No sheet has the `rush` orders, or books them."""

    def __init__(
        self, done: Sequence[DoneRow], orders: SheetRows, coils: SheetRows, rush: Collection[str]
    ) -> None:
        self._rows, self._orders, self._coils = list(done), orders, coils
        self._doubts: list[_Doubt] = []
        self._kind: RowKind = "coil"
        self._were_open = self._open = self._open_runs()
        self._read(coils, ())
        if not self._doubts:
            self._kind, self._open = "order", self._open_runs()
            self._read(orders, rush)

    @property
    def rows(self) -> tuple[DoneRow, ...]:
        """The work under today's names, with what is settled. The oldest may be left out."""
        setups = list(dict.fromkeys(row.setup for row in self._rows))
        kept = {*setups[-MOST_KEPT:], *(row.setup for row in self._rows if row.state == OPEN)}
        return tuple(row for row in self._rows if row.setup in kept)

    @property
    def work(self) -> DoneWork:
        taken, kg, strips, booked, falls = (defaultdict[str, float](float) for _ in range(5))
        leftovers = 0.0
        for row in self._rows:
            if row.state == OPEN and row.kind == "coil":
                taken[row.name] += row.count
                leftovers += row.kg * row.leftover / row.width
            elif row.state == OPEN:
                kg[row.name] += row.kg
                strips[row.name] += row.count
            elif row.state == BOOKED and row.kind == "order":
                today = self._orders.rows.get(row.name)
                falls[row.name] = max(falls[row.name], (row.listed or 0) - quantity_of(today))
                booked[row.name] += amount_of(row, today) * ((row.listed or 0) > quantity_of(today))
        names = () if self._orders.has_first_quantities else booked
        wholes = {name: min(booked[name], falls[name]) for name in names}
        return DoneWork(dict(taken), dict(kg), dict(strips), wholes, leftovers)

    @property
    def question(self) -> Question | None:
        if not (doubts := self._doubts):
            return None
        rows = [self._rows[place] for doubt in doubts for place in doubt.places]
        what, answers = "order sheet still asks for the strips", assumptions.ON_STRIPS
        if self._kind == "coil":
            what, answers = "stock sheet still counts the coils", assumptions.ON_COILS
        setups = listed_numbers(list(dict.fromkeys(row.setup for row in rows)), 8)
        text = f"it is not clear whether the {what} of the set-ups that are done ({setups}): "
        text += "; ".join(map(self._described, doubts[:_DOUBTS_SHOWN]))
        text += f"; and {len(doubts) - _DOUBTS_SHOWN:,} more" * (len(doubts) > _DOUBTS_SHOWN)
        if any(row.state != OPEN for row in rows):
            text += ". An earlier sheet had booked them, so this one may be older"
        if not any(doubt.today for doubt in doubts):
            text += ". If an order has another name now, give it the old one"
            answers = answers[:1]
        return Question("start", Location(), text, [*zip(answers)])

    def answered(self, answer: Choice) -> tuple[DoneRow, ...]:
        """Return the work with the question settled."""
        rows, runs = self._rows, set[int]()
        is_booked = answer in (assumptions.COILS_BOOKED, assumptions.STRIPS_BOOKED)
        for places, today in self._doubts:
            count = self._booked_by_answer(places, today) if is_booked or not today else 0
            runs.update(rows[place].run for place in places[:count])
            self._book(places, count, today)
            for place in places[:count]:
                # A row that has not fallen must not raise the question again.
                now, listed = quantity_of(today), rows[place].listed or 0
                if now > listed or evidence.is_as_listed(rows[place], now):
                    rows[place] = replace(rows[place], listed=None)
        for place, row in enumerate(rows) if answer == assumptions.STRIPS_BOOKED else ():
            # A row of like coils may then have booked them too, and have been filled up again.
            if (
                (row.kind, row.state) == ("coil", OPEN)
                and row.run in runs
                and not self._is_one(row)
            ):
                rows[place] = replace(row, listed=None)
        return self.rows

    def _booked_by_answer(self, places: list[int], today: Today) -> int:
        """Return how many runs are booked: those that fit best, and all that the stock has."""
        rows, now = [self._rows[place] for place in places], quantity_of(today)
        by_stock = sum(row.run not in self._open for row in rows)
        if self._kind == "coil" or today is None:
            return len(rows)
        if now >= (rows[0].listed or 0):
            return by_stock or len(rows)
        misses = [abs(left - now) for left in evidence.left_after(rows, today)]
        return min(range(by_stock or 1, len(rows) + 1), key=misses.__getitem__)

    def _open_runs(self) -> set[int]:
        return {row.run for row in self._rows if row.kind == "coil" and row.state == OPEN}

    def _is_one(self, row: DoneRow) -> bool:
        """Return whether the row is of a single coil with a name of its own."""
        return self._coils.record(row.name).quantity == 1 and not self._coils.is_numbered(row.name)

    def _read(self, sheet: SheetRows, but: Collection[str]) -> None:
        rows, groups = self._rows, dict[tuple[str, bool], list[int]]()
        places = [at for at, e in enumerate(rows) if e.kind == sheet.kind and e.name not in but]
        found = evidence.found_again([rows[place] for place in places], sheet)
        for place, (row, is_there) in zip(places, found, strict=True):
            rows[place] = row
            groups.setdefault((row.name, is_there), []).append(place)
        for (name, is_there), own in groups.items():
            today = sheet.rows[name] if is_there else None
            if sheet.kind == "order":  # first those that the stock sheet has booked
                own.sort(key=lambda at: (rows[at].state == OPEN, rows[at].run in self._open))
            self._settle(own, today if quantity_of(today) else None)

    def _settle(self, places: list[int], today: Today) -> None:
        rows = self._rows
        waiting = [place for place in places if rows[place].state == OPEN]
        if today is None:
            if self._kind == "order" and waiting and rows[waiting[0]].run in self._open:
                self._doubts.append(_Doubt(waiting, None))
            else:
                self._book(places, len(places), None)
            return
        for at, row in enumerate(rows[place] for place in places):
            if row.state != OPEN and evidence.is_as_listed(row, quantity_of(today)):
                self._doubts.append(_Doubt(places[at:], today))
                return
        by_listed: dict[float | None, list[int]] = {}
        for place in waiting:
            by_listed.setdefault(rows[place].listed, []).append(place)
        for own in by_listed.values():
            if (count := self._booked([rows[place] for place in own], today)) is None:
                self._doubts.append(_Doubt(own, today))
            else:
                self._book(own, count, today)

    def _booked(self, rows: list[DoneRow], today: Today) -> int | None:
        assert today
        if not isinstance(today, Coil):
            by_stock = sum(row.run not in self._open for row in rows)
            is_new = any(row.run in self._were_open and row.run not in self._open for row in rows)
            return evidence.booked_strips(rows, today, by_stock, is_new)
        if rows[0].listed is None and self._is_one(rows[0]):
            rows = [replace(row, listed=row.kg / row.count) for row in rows]
        return evidence.booked_coils(rows, quantity_of(today))

    def _book(self, places: list[int], count: int, today: Today) -> None:
        """Mark the first so many as booked. The others are then measured against today's row."""
        rows, now = self._rows, quantity_of(today)
        rest = 1 - sum(rows[place].count for place in places[:count])
        for at, place in enumerate(places):
            row = rows[place]
            if at < count:
                rows[place] = replace(row, state=BOOKED if today else GONE)
            elif count and isinstance(today, Coil) and today.count == 1 and rest > 0:
                share = row.count / rest  # of what is left of the coil
                rows[place] = replace(row, state=OPEN, listed=now, count=share, kg=share * now)
            else:
                rows[place] = replace(row, state=OPEN, listed=now)

    def _described(self, doubt: _Doubt) -> str:
        rows, today = [self._rows[place] for place in doubt.places], doubt.today
        if today is None:
            return f"{shown(rows[0].name)} is gone, while the coils are still listed"
        unit = "kg" if isinstance(today, Coil) or today.kg else "strips"
        figures = {"then": rows[0].listed, "now": quantity_of(today)}
        figures["run" if self._kind == "coil" else "made"] = sum(amount_of(e, today) for e in rows)
        said = (f"{number(round(n))} {unit} {word}" for word, n in figures.items() if n is not None)
        return f"{shown(today.name)} ({', '.join(said)})"
