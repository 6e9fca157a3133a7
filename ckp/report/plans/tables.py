"""What a report says about a plan, whether it is then set as text, as HTML or as a workbook."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from ckp.base.terminal import Cell, Spelt
from ckp.formats.export import Rows
from ckp.jobs.plan import AnyPlan
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.rows import with_details

Figures = list[tuple[str, Cell]]
# These columns are left out where they are empty.
_OPTIONAL = (
    "material",
    "kerf",
    "edge trim",
    "edges",
    "customer",
    "weight",
    "handling",
    "most weight",
)


class Section(NamedTuple):
    """The places of one material's patterns. A plan with no materials has one, with no title."""

    title: str
    places: list[int]


class PlanTables(ABC):
    """The figures, the patterns and the tables of a plan, in the words of its list.

    The printed sheets and the page ask only for these, so a geometry needs no template of its own.
    """

    sides: Sequence[str]  # the fields of a size
    stock_word, item_word, stock_plural = "stock", "item", "stock"
    item_plural, pattern_word, made_word = "items", "pattern", "made"
    fetch_title, list_title = "To fetch", "cutting list"
    has_prices = False  # so costs are shown to the cent

    def __init__(self, plan: AnyPlan, wording: Wording = PLAIN) -> None:
        self.plan, self.wording, self.size_titles = plan, wording, list(self.sides)
        self.stock_types = {stock.name: stock for stock in plan.job.stock}
        self.item_types = {item.name: item for item in plan.job.items}

    @abstractmethod
    def pattern(self, place: int) -> Any:
        """Return the like of `ShownPattern`."""

    @abstractmethod
    def contents(self, pattern: Any) -> Mapping[str, int]:
        """Return how many of each item one piece of stock gives."""

    def kept(self, pattern: Any) -> list[tuple[float, ...]]:
        """Return the sides of a pattern's leftovers."""
        return []

    @abstractmethod
    def losses(self) -> Figures:
        """Return the waste, and then any figures that may be 0."""

    @abstractmethod
    def lists(self) -> dict[str, Rows]:
        """Return the first sheets of the workbook, of which the first has every piece."""

    def stock_columns(self, stock: Any) -> dict[str, Cell]:
        return {"kerf": self.wording.cell(stock.kerf) or None}

    def item_columns(self, item: Any) -> dict[str, Cell]:
        return {"group": item.group}

    @property
    def remarks(self) -> str:
        """The sentences on units and on what was assumed."""
        unit = "inches" if self.wording.unit == "in" else self.wording.unit
        size = self.size_titles[0] if len(self.sides) == 1 else "size"
        return unit and f"{size.title()}s are in {unit}."

    @property
    def closing_remarks(self) -> str:
        """Those of them that the terminal shows too."""
        return self.wording.grain

    def figures(self) -> Figures:
        plan, (waste, *losses) = self.plan, self.losses()
        optional: Figures = [
            *losses,
            ("leftover credit", self.money(sum(e.count * e.value for e in plan.leftovers))),
            ("set-up cost", len(plan.patterns) * plan.job.setup_cost),
            (f"pieces not {self.made_word}", sum(plan.unmet.values())),
        ]
        return [
            ("cost", self.money(plan.cost)),
            ("bound", self.money(plan.bound, round if plan.optimal else math.floor)),
            ("gap", gap_text(plan.gap, plan, plan.partial)),
            (f"{self.stock_plural} used", self.used.total()),
            (f"{self.pattern_word}s", len(plan.patterns)),
            waste,
            *(figure for figure in optional if figure[1]),
        ]

    def patterns(self, places: Iterable[int] | None = None) -> Iterator[Any]:
        return map(self.pattern, range(len(self.plan.patterns)) if places is None else places)

    def heading(self, place: int) -> str:
        """Return the start of a pattern's title."""
        pattern = self.plan.patterns[place]
        name = self.stock_word if pattern.stock == "stock" else pattern.stock
        return f"{self.pattern_word.title()} {place + 1}: {pattern.repeat:,} × {name}"

    def sections(self, places: Iterable[int] | None = None) -> list[Section]:
        every: dict[str | None, list[int]] = {}
        for place, pattern in enumerate(self.plan.patterns):
            every.setdefault(self.stock_types[pattern.stock].material, []).append(place)
        shown = range(len(self.plan.patterns)) if places is None else set(places)
        sections = []
        for material, own in every.items():
            count = sum(self.plan.patterns[place].repeat for place in own)
            used = f"{count:,} {self.stock_word if count == 1 else self.stock_plural}"
            title = f"{material or 'No material'}: {used}" if any(every) else ""
            sections.append(Section(title, [place for place in own if place in shown]))
        return [section for section in sections if section.places]

    def stock(self) -> Rows:
        """Return every type of stock, with what is used of it."""
        return self._stock_rows(
            self.plan.job.stock,
            lambda s: {
                **self.stock_columns(s),
                "used": self.used[s.name],
                "available": "no limit" if s.available is None else s.available,
            },
        )

    def to_fetch(self) -> Rows:
        """Return the counted stock that is used, with what its sheet says of where it lies."""
        own = [s for s in self.plan.job.stock if self.used[s.name] and s.available is not None]
        rows = self._stock_rows(own, lambda s: {"fetch": self.used[s.name], "of": s.available})
        return with_details(rows, [self.wording.stock_details.get(s.name) for s in own], "stock")

    def to_buy(self) -> Rows:
        """Return the stock that is used and has no count."""
        own = [s for s in self.plan.job.stock if self.used[s.name] and s.available is None]
        return self._stock_rows(own, lambda stock: {"count": self.used[stock.name]})

    def items(self, *, surplus_only: bool = False, every: bool = False) -> Rows:
        """Return the items with their details for the shop, or with `every` one."""
        made = self.plan.made
        items = [i for i in self.plan.job.items if not surplus_only or made[i.name] > i.demand]
        records = (
            {self.item_word: item.name, "material": item.material, **self.item_columns(item)}
            | self.sizes(item)
            | {"demand": item.demand, self.made_word: made[item.name]}
            for item in items
        )
        rows = table_of(records, *["group"] * (self.item_word == "part"))
        return self.wording.with_details(rows, (item.name for item in items), every=every)

    def unmet(self) -> Rows:
        return table_of(
            {self.item_word: name, "material": item.material, **self.sizes(item)}
            | {"demand": item.demand, "missing": missing}
            for name, missing in self.plan.unmet.items()
            for item in [self.item_types[name]]
        )

    def leftovers(self) -> Rows:
        return table_of(
            {self.stock_word: each.stock, **self.sizes(each)}
            | {"count": each.count, "value each": self.money(each.value)}
            for each in self.plan.leftovers
        )

    @cached_property
    def used(self) -> Counter[str]:
        used: Counter[str] = Counter()
        for pattern in self.plan.patterns:
            used[pattern.stock] += pattern.repeat
        return used

    def sizes(self, record: Any) -> dict[str, Cell]:
        sides = (self.wording.cell(getattr(record, side)) for side in self.sides)
        return dict(zip(self.size_titles, sides, strict=True))

    def money(self, cost: float, rounded: Callable[[float], int] = round) -> float:
        if not self.has_prices or cost < 1 or cost == int(cost):
            return cost
        return Spelt(cost, f"{rounded(round(100 * cost, 6)) / 100:,.2f}")

    def _stock_rows(self, stock: Iterable[Any], more: Callable[[Any], dict[str, Cell]]) -> Rows:
        return table_of(
            {
                self.stock_word: each.name,
                "material": each.material,
                **self.sizes(each),
                **more(each),
            }
            for each in stock
        )


def tables_of(plan: AnyPlan, wording: Wording = PLAIN) -> PlanTables:
    tables: type[PlanTables] = import_module(f"ckp.report.{plan.job.geometry}.tables").TABLES
    return tables(plan, wording)


def table_of(records: Iterable[Mapping[str, Cell]], *optional: str) -> Rows:
    """Return records of the same keys as a table, without those optional columns that are empty."""
    own = list(records)
    every = (key for record in own[:1] for key in record)
    keys = [k for k in every if k not in (*_OPTIONAL, *optional) or any(each[k] for each in own)]
    return [keys, *([record[key] for key in keys] for record in own)]


def solution_figures(solution: Any, size: float) -> Figures:
    """Return the figures of a solution in any geometry, whose knapsack has this size."""
    gap = (solution.bound - solution.value) / solution.bound if solution.bound > 0 else 0.0
    return [
        ("value", solution.value),
        ("bound", solution.bound),
        ("gap", gap_text(gap, solution)),
        ("compartment cost", solution.cost),
        ("waste", PLAIN.share(solution.waste, size)),
    ]


def gap_text(gap: float, result: Any, partial: bool = False) -> str:
    if result.optimal:
        return "0% (optimal)"
    if partial:
        return f"{gap:.2%} (not proven{'; interrupted' if result.interrupted else ''})"
    share = f"{gap:.2%}" if gap >= 0.0001 else "under 0.01%"
    return f"{share} (interrupted)" if result.interrupted else share
