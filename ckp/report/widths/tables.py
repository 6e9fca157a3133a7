"""The patterns and the figures of a plan of widths."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import Cell
from ckp.formats.export import Rows
from ckp.report.plans.tables import Figures, PlanTables
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.widths.cuts import Cutter, ShownPattern
from ckp.widths.plan import Pattern, Plan


class WidthTables(PlanTables):
    sides = ("width",)

    def __init__(self, plan: Plan, wording: Wording = PLAIN) -> None:
        super().__init__(plan, wording)
        self.size_titles, self._cutter = [wording.size], Cutter(plan.job, wording)
        if wording.by_length:
            self.stock_word, self.stock_plural, self.item_word = "bar", "bars", "part"
            self.item_plural = "parts"
            self.has_prices = True

    def pattern(self, place: int) -> ShownPattern:
        pattern, wording = self.plan.patterns[place], self.wording
        stock = self.stock_types[pattern.stock]
        title = f"{self.heading(place)}, {wording.size} {wording.text(stock.width)}"
        title += f", waste {wording.share(pattern.waste, stock.width)}"
        title += f", leftover {wording.text(pattern.leftover)}" * bool(pattern.leftover)
        runs = [(same, len(list(run))) for same, run in groupby(pattern.compartments)]
        return self._cutter.cut(title, stock, runs, pattern.free_items, kept=pattern.leftover > 0)

    def contents(self, pattern: Pattern) -> Counter[str]:
        return sum((Counter(c.items) for c in pattern.compartments), Counter(pattern.free_items))

    def kept(self, pattern: Pattern) -> list[tuple[float, ...]]:
        return [(pattern.leftover,)] * bool(pattern.leftover)

    def losses(self) -> Figures:
        plan, stock, share = self.plan, self.stock_types, self.wording.share
        whole = sum(p.repeat * stock[p.stock].width for p in plan.patterns)
        kerf = sum(p.repeat * _cuts(p) * to_micro(stock[p.stock].kerf) for p in plan.patterns)
        kept = sum(leftover.count * to_micro(leftover.width) for leftover in plan.leftovers)
        return [
            ("waste", share(plan.waste, whole)),
            ("of which kerf", kerf and share(from_micro(kerf), whole)),
            ("leftovers", kept and share(from_micro(kept), whole)),
        ]

    def lists(self) -> dict[str, Rows]:
        """List each item of each piece, and what is left, so that a pattern's widths add up."""
        size = self.wording.size
        header = ["pattern", "repeat", "stock", f"stock {size}", "compartment", "group"]
        header += f"compartment {size}", "kind", "item", size, "count", "total"
        rows = [
            (place, pattern.repeat, pattern.stock, self.stock_types[pattern.stock].width, *row)
            for place, pattern in enumerate(self.plan.patterns, 1)
            for row in self._pieces(pattern)
        ]
        names = (str(row[header.index("item")] or "") for row in rows)
        return {self.list_title: self.wording.with_details([header, *rows], names, every=True)}

    def _pieces(self, pattern: Pattern) -> Iterator[tuple[Cell, ...]]:
        pieces = [((n, c.group, c.width), c.items) for n, c in enumerate(pattern.compartments, 1)]
        for piece, items in (*pieces, ((None, None, None), pattern.free_items)):
            for name, count in items.items():
                yield (
                    *piece,
                    "item",
                    name,
                    self.item_types[name].width,
                    count,
                    count * pattern.repeat,
                )
        for kind, width in (("leftover", pattern.leftover), ("waste", pattern.waste)):
            if width:
                yield None, None, None, kind, None, width, 1, pattern.repeat


def _cuts(pattern: Pattern) -> int:
    """Count the cuts: one between each two neighbours, whichever level they are on."""
    inside = sum(sum(compartment.items.values()) for compartment in pattern.compartments)
    return inside + sum(pattern.free_items.values()) + bool(pattern.leftover) - 1


TABLES = WidthTables
