"""An independent check of a solution or a plan, from the names and counts that it lists.

Nothing here comes from the solvers or their grid, so a fault there cannot hide itself.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_COUNT, MAX_ITEMS, MAX_LISTED
from ckp.model import Instance
from ckp.solution import Solution
from ckp.widths.job import Job, Stock
from ckp.widths.plan import Plan

# The share by which a stated cost or value may differ from its exact sum: the promise of `optimal`.
_TOLERANCE = 1e-9
_MILLION = 10**6
_HUGE = 1e100


def check(problem: Instance | Job, answer: Solution | Plan | Mapping[str, Any]) -> list[str]:
    """One message for each rule that the answer breaks: an empty list means that it is valid.

    The answer is a solution of an instance or a plan for a job, or the JSON object of one. Its
    stated figures are recomputed. Its bound is only compared with them, not proven.
    """
    if not isinstance(problem, Instance | Job):
        raise InputError(f"the problem must be a ckp.Instance or a ckp.Job, not {shown(problem)}")
    checker = _Checker(problem)
    with checker.reading():
        if isinstance(problem, Instance):
            checker.solution(problem, answer)
        else:
            checker.plan(problem, answer)
    return checker.faults


@lru_cache(maxsize=MAX_ITEMS)
def _millionths(width: float) -> int:
    return round((width if isinstance(width, int) else Fraction(str(width))) * _MILLION)


def _decimal(millionths: int) -> str:
    return f"{Decimal(f'{millionths}e-6'):f}".rstrip("0").rstrip(".")


def _object(value: Any, where: str, *required: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be an object, not {shown(value)}")
    for key in required:
        if key not in value:
            raise InputError(f"{where}: the field {key!r} is missing")
    return value


def _known(name: Any, known: Mapping[str, Any], kind: str, where: str) -> Any:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{where}: unknown {kind} {shown(name)}")
    return known[name]


def _listed(cut: Mapping[str, Any], where: str) -> Iterator[tuple[Any, int]]:
    """Each entry, and how many times in a row that very object is listed."""
    entries = fields.sequence(cut.get("compartments", ()), f"{where}compartments", MAX_LISTED)
    for _, run in groupby(entries, id):
        yield (same := list(run))[0], len(same)


def _as_listed(plan: Plan) -> dict[str, Any]:
    """Its JSON object, but a compartment that repeats is one object, and so is checked once."""
    patterns = []
    for pattern in plan.patterns:
        runs = _listed({"compartments": pattern.compartments}, "")
        compartments = [each for c, times in runs for each in [c.to_dict()] * times]
        patterns.append(vars(pattern) | {"compartments": compartments})
    keys = ("cost", "bound", "optimal", "waste", "unmet")
    leftovers = [vars(leftover) for leftover in plan.leftovers]
    return {key: getattr(plan, key) for key in keys} | {
        "patterns": patterns,
        "leftovers": leftovers,
    }


def _way(pattern: Mapping[str, Any]) -> Hashable:
    """What two entries of a plan have in common if they are one pattern, and so one set-up."""

    def contents(items: Mapping[str, int]) -> Hashable:
        return frozenset((name, count) for name, count in items.items() if count)

    compartments: Counter[Hashable] = Counter()
    for entry, times in _listed(pattern, ""):
        compartments[contents(entry["items"])] += times
    return (
        pattern["stock"],
        frozenset(compartments.items()),
        contents(pattern.get("free_items", {})),
    )


def _credit(job: Job, stock: Stock, leftover: int) -> Fraction:
    share = Fraction(job.leftover_share) * Fraction(leftover, _millionths(stock.width))
    return share * Fraction(stock.cost or 0)


class _Frame(NamedTuple):
    """What one knapsack is cut from. `min_leftover` is None where none is kept."""

    width: float
    max_pieces: int | None
    trim: float = 0
    kerf: float = 0
    min_leftover: float | None = None


class _Tally(NamedTuple):
    """What one knapsack holds: compartments by group, items by name, and millionths kept."""

    opened: Counter[str]
    held: Counter[str]
    leftover: int


class _Checker:
    """Collects faults, and adds up the items and the compartments that an answer uses."""

    def __init__(self, problem: Instance | Job) -> None:
        self.groups = {group.name: group for group in problem.groups}
        self.items: dict[str, Any] = {item.name: item for item in problem.items}
        self.made: Counter[str] = Counter()
        self.faults: list[str] = []
        self.complete = True

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Record an entry that cannot be read. Totals that it would be part of mean nothing."""
        try:
            yield
        except InputError as error:
            self.faults.append(str(error))
            self.complete = False

    def solution(self, instance: Instance, answer: Any) -> None:
        runs: Iterable[tuple[Any, int]]
        if isinstance(answer, Solution):
            # There may be too many compartments to list each one.
            runs = [(compartment.to_dict(), n) for compartment, n in answer._named()[0]]
            keys = ("value", "bound", "optimal", "cost", "waste", "free_items")
            answer = {key: getattr(answer, key) for key in keys}
        else:
            runs = _listed(self.document(answer, "the solution", "value"), "")
        opened, self.made, _ = self.cut(
            answer, runs, "", _Frame(instance.capacity, instance.max_pieces)
        )
        for name, count in self.made.items():
            limit = self.items[name].limit
            if limit is not None and count > limit:
                self.faults.append(f"item {shown(name)}: {count} used, over its limit of {limit}")
        costs = [n * Fraction(self.groups[name].cost) for name, n in opened.items()]
        values = [n * Fraction(self.items[name].value) for name, n in self.made.items()]
        self.total(answer, "cost", costs)
        self.total(answer, "value", values + [-cost for cost in costs])
        self.bound(answer, "value", 1)

    def plan(self, job: Job, answer: Any) -> None:
        answer = _as_listed(answer) if isinstance(answer, Plan) else answer
        self.document(answer, "the plan", "cost", "patterns")
        kinds = {stock.name: stock for stock in job.stock}
        used: Counter[str] = Counter()
        kept: Counter[tuple[str, int]] = Counter()
        opened: Counter[tuple[str, str]] = Counter()
        ways = set()
        for place, entry in enumerate(fields.sequence(answer["patterns"], "patterns", MAX_LISTED)):
            with self.reading():
                where = f"patterns[{place}]"
                pattern = _object(entry, where, "stock", "repeat")
                stock = _known(pattern["stock"], kinds, "stock", where)
                repeat = fields.count(pattern["repeat"], f"{where}: repeat", low=1)
                tally = self.pattern(job, stock, pattern, f"{where}: ")
                used[stock.name] += repeat
                kept[stock.name, tally.leftover] += repeat
                for name, count in tally.held.items():
                    self.made[name] += repeat * count
                for name, count in tally.opened.items():
                    opened[stock.name, name] += repeat * count
                if self.complete and job.setup_cost:
                    ways.add(_way(pattern))
        self.supply(job, used)
        self.demand(job, _object(answer.get("unmet", {}), "unmet"))
        self.leftovers(job, answer, kept)
        costs = [n * Fraction(kinds[name].cost or 0) for name, n in used.items()]
        costs += [-n * _credit(job, kinds[name], left) for (name, left), n in kept.items()]
        for (name, group), n in opened.items():
            costs.append(n * Fraction(kinds[name].group_costs.get(group, self.groups[group].cost)))
        self.total(answer, "cost", [*costs, len(ways) * Fraction(job.setup_cost)])
        cut = sum(n * (_millionths(kinds[name].width) - left) for (name, left), n in kept.items())
        self.width(answer, "waste", cut - self.filled(self.made), "")
        self.bound(answer, "cost", -1)

    def pattern(self, job: Job, stock: Stock, pattern: Mapping[str, Any], where: str) -> _Tally:
        frame = _Frame(stock.width, stock.max_pieces, stock.trim, stock.kerf, job.min_leftover)
        tally = self.cut(pattern, _listed(pattern, where), where, frame)
        for name, count in tally.held.items():
            if count and (material := self.items[name].material) not in (None, stock.material):
                self.faults.append(
                    f"{where}item {shown(name)} is of material {shown(material)}, "
                    f"but stock {shown(stock.name)} is not"
                )
        return tally

    def leftovers(
        self, job: Job, answer: Mapping[str, Any], kept: Counter[tuple[str, int]]
    ) -> None:
        """The list of leftovers, where there is one, says the same as the patterns."""
        if "leftovers" not in answer:
            return
        kinds = {stock.name: stock for stock in job.stock}
        listed: Counter[tuple[str, int]] = Counter()
        for place, entry in enumerate(
            fields.sequence(answer["leftovers"], "leftovers", MAX_LISTED)
        ):
            where = f"leftovers[{place}]"
            leftover = _object(entry, where, "stock", "width", "count")
            stock = _known(leftover["stock"], kinds, "stock", where)
            width = _millionths(fields.width(leftover["width"], f"{where}: width"))
            listed[stock.name, width] += fields.count(leftover["count"], f"{where}: count")
            self.total(leftover, "value", [_credit(job, stock, width)], f"{where}: ")
        for name, width in listed | kept:
            if width and self.complete and listed[name, width] != kept[name, width]:
                self.faults.append(
                    f"leftovers: {listed[name, width]} of width {_decimal(width)} are listed for "
                    f"stock {shown(name)}, but the patterns leave {kept[name, width]}"
                )

    def document(self, answer: Any, where: str, *required: str) -> Mapping[str, Any]:
        document = _object(answer, where, *required)
        if fields.count(document.get("format", fields.FORMAT), "format") != fields.FORMAT:
            raise InputError(f"format is {document['format']}, not {fields.FORMAT}")
        return document

    def supply(self, job: Job, used: Counter[str]) -> None:
        for stock in job.stock:
            if stock.available is not None and used[stock.name] > stock.available:
                self.faults.append(
                    f"stock {shown(stock.name)}: {used[stock.name]} used, "
                    f"but only {stock.available} available"
                )

    def demand(self, job: Job, unmet: Mapping[str, Any]) -> None:
        """A partial plan may fall short by exactly what it states."""
        for name in unmet:
            _known(name, self.items, "item", "unmet")
        for item in job.items:
            made = self.made[item.name]
            if made == item.demand and item.name not in unmet:
                continue
            stated = fields.count(unmet.get(item.name, 0), f"unmet: {shown(item.name)}")
            start = f"item {shown(item.name)}: {made} made,"
            if stated != max(item.demand - made, 0) and self.complete:
                self.faults.append(
                    f"{start} but {stated} of its demand of {item.demand} stated as unmet"
                    if stated
                    else f"{start} under its demand of {item.demand}"
                )
            if item.surplus is not None and made > item.demand + item.surplus:
                self.faults.append(
                    f"{start} over its demand of {item.demand} plus surplus of {item.surplus}"
                )

    def cut(
        self, cut: Mapping[str, Any], runs: Iterable[tuple[Any, int]], where: str, frame: _Frame
    ) -> _Tally:
        """Check one knapsack."""
        kerf = _millionths(frame.kerf)
        held = self.contents(cut.get("free_items", {}), None, f"{where}free_items")
        taken, pieces = self.filled(held), held.total()
        opened: Counter[str] = Counter()
        place = 0
        for entry, times in runs:
            with self.reading():
                group, inside, takes = self.compartment(
                    entry, f"{where}compartments[{place}]", kerf
                )
                opened[group] += times
                for name, count in inside.items():
                    held[name] += times * count
                taken += times * takes
            place += times
        pieces += opened.total()
        taken += max(pieces - 1, 0) * kerf
        room = _millionths(frame.width) - _millionths(frame.trim)
        if taken > room:
            self.faults.append(
                f"{where}the widths{' and cuts' if kerf else ''} add up to {_decimal(taken)}, "
                f"over the capacity of {_decimal(room)}"
            )
        if frame.max_pieces is not None and pieces > frame.max_pieces:
            self.faults.append(f"{where}{pieces} pieces, over max_pieces of {frame.max_pieces}")
        leftover = self.leftover(cut, room - taken - (kerf if pieces else 0), frame, where)
        self.width(cut, "waste", _millionths(frame.width) - self.filled(held) - leftover, where)
        return _Tally(opened, held, leftover)

    def leftover(self, cut: Mapping[str, Any], spare: int, frame: _Frame, where: str) -> int:
        """The width that goes back to stock: all that is spare, if the pattern says so."""
        if not self.stated(cut, "leftover", where):
            return 0
        self.width(cut, "leftover", max(spare, 0), where)
        if frame.min_leftover is None:
            self.faults.append(f"{where}has a leftover, but there is no min_leftover")
        elif spare < _millionths(frame.min_leftover) and self.complete:
            self.faults.append(f"{where}the leftover is under min_leftover of {frame.min_leftover}")
        return max(spare, 0)

    def compartment(self, entry: Any, where: str, kerf: int) -> tuple[str, Counter[str], int]:
        """Check one compartment. Returns its group, its items and the width that it takes."""
        compartment = _object(entry, where, "group", "items")
        group = _known(compartment["group"], self.groups, "group", where)
        inside = self.contents(compartment["items"], group.name, f"{where}: items")
        least, count = _millionths(group.min_width), inside.total()
        width = self.filled(inside) + max(count - 1, 0) * kerf + _millionths(group.loss)
        if group.pad:
            width = max(width, least)
        start = f"{where}: width {_decimal(width)} is"
        if width < least and self.complete:
            self.faults.append(f"{start} under min_width of {group.min_width}")
        if group.max_width is not None and width > _millionths(group.max_width):
            self.faults.append(f"{start} over max_width of {group.max_width}")
        if not count and self.complete:
            self.faults.append(f"{where}: holds no item")
        if group.max_items is not None and count > group.max_items:
            self.faults.append(f"{where}: {count} items, over max_items of {group.max_items}")
        self.width(compartment, "width", width, f"{where}: ")
        return group.name, inside, width

    def contents(self, entries: Any, group: str | None, where: str) -> Counter[str]:
        held: Counter[str] = Counter()
        for name, count in _object(entries, where).items():
            item = self.items.get(name)
            if item and item.group == group and type(count) is int and 0 <= count <= MAX_COUNT:
                held[name] = count  # the usual case, for which no message need be prepared
                continue
            with self.reading():
                item = _known(name, self.items, "item", where)
                held[name] = fields.count(count, f"{where}: the count of {shown(name)}")
                if item.group != group and held[name]:
                    home = "is free" if item.group is None else f"is of group {shown(item.group)}"
                    place = "a compartment" if group is None else f"group {shown(group)}"
                    side = "outside" if group is None else "in a compartment of"
                    self.faults.append(
                        f"{where}: item {shown(name)} {home}, but lies {side} {place}"
                    )
        return held

    def filled(self, held: Mapping[str, int]) -> int:
        return sum(count * _millionths(self.items[name].width) for name, count in held.items())

    def stated(self, entry: Mapping[str, Any], key: str, where: str = "") -> float | None:
        if key in entry:
            try:
                return fields.number(entry[key], f"{where}{key}", -_HUGE, _HUGE)
            except InputError as error:
                self.faults.append(str(error))
        return None

    def width(self, entry: Mapping[str, Any], key: str, true: int, where: str) -> None:
        stated = self.stated(entry, key, where)
        # A double holds only 15 digits of a large width.
        if (
            stated is not None
            and self.complete
            and abs(_millionths(stated) - true) > abs(true) / 1e15
        ):
            self.faults.append(f"{where}{key} is stated as {stated}, but is {_decimal(true)}")

    def total(
        self, answer: Mapping[str, Any], key: str, terms: list[Fraction], where: str = ""
    ) -> None:
        stated, true = self.stated(answer, key, where), float(sum(terms))
        # Rounding in a sum grows with its terms, however much they cancel.
        slack = _TOLERANCE * max(1, sum(map(abs, terms)))
        if stated is not None and self.complete and abs(stated - true) > slack:
            self.faults.append(f"{where}{key} is stated as {stated}, but is {true:.15g}")

    def bound(self, answer: Mapping[str, Any], key: str, sign: int) -> None:
        """The bound lies above a value (sign 1) or below a cost (-1), and on it when optimal."""
        bound = self.stated(answer, "bound")
        optimal = fields.flag(answer.get("optimal", False), "optimal")
        if bound is None:
            return
        try:
            figure = fields.number(answer[key], key, -_HUGE, _HUGE)
        except InputError:
            return  # reported with the total
        gap, slack = sign * (bound - figure), 2 * _TOLERANCE * max(1, abs(figure))
        if gap < -slack:
            side = "below" if sign > 0 else "above"
            self.faults.append(f"bound {bound} is {side} the {key} {figure}")
        elif optimal and gap > slack:
            self.faults.append(f"optimal is true, but bound {bound} is not the {key} {figure}")
