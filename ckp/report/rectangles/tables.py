"""The patterns and the figures of a plan for sheets."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ckp.base.fields import plain
from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.formats.tables.values.units import AREAS, IMPERIAL, LENGTHS
from ckp.rectangles import Cut, JobItem, Pattern, Plan, Stock
from ckp.rectangles.model import area
from ckp.report.drawing.sheet import SheetDrawing
from ckp.report.plans.tables import Figures, PlanTables, table_of
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.rows import rows_text

_EDGES = ("L1", "L2", "W1", "W2")


class ShownSheet(NamedTuple):
    """One pattern: a heading, its drawing, a table of its parts and one of its cuts."""

    title: str
    drawing: SheetDrawing
    table: Rows
    steps: Rows

    def svg(self) -> str:
        return self.drawing.svg()

    def text(self) -> str:
        return "\n".join(filter(None, map(rows_text, (self.table, self.steps))))


class SheetTables(PlanTables):
    sides = ("length", "width")
    stock_word, stock_plural, item_word, has_prices = "sheet", "sheets", "part", True
    item_plural = "parts"

    def __init__(self, plan: Plan, wording: Wording = PLAIN) -> None:
        super().__init__(plan, wording)
        self._numbers = {name: place for place, name in enumerate(self.item_types, 1)}

    @property
    def remarks(self) -> str:
        edges = (
            "L1 and L2 are the edges along a part's length, and W1 and W2 those along its width."
        )
        said = super().remarks, self.wording.grain, edges * bool(self.wording.edges)
        return " ".join(filter(None, said))

    def pattern(self, place: int) -> ShownSheet:
        pattern: Pattern = self.plan.patterns[place]
        stock, wording = self.stock_types[pattern.stock], self.wording
        title = f"{self.heading(place)}, {wording.text(stock.length, stock.width)}"
        title += f", waste {pattern.waste / stock.length / stock.width:.1%}"
        title += "".join(f", leftover {wording.text(*sides)}" for sides in self.kept(pattern))
        counts = self.contents(pattern)
        parts = table_of(
            (
                dict[str, Cell]({"#": self._numbers[name], "count": count, "part": name})
                | self.sizes(self.item_types[name])
                | self.item_columns(self.item_types[name])
                for name, count in counts.items()
            ),
            "group",
        )
        drawing = SheetDrawing(
            stock, pattern, self.item_types, self._numbers, wording.text, wording.edges
        )
        return ShownSheet(
            title, drawing, wording.with_details(parts, counts), self._cuts(pattern.cuts)
        )

    def _cuts(self, cuts: Sequence[Cut]) -> Rows:
        """Return a row for each rectangle that is cut up."""

        def rectangle(pair: tuple[int, Cut]) -> tuple[int, float, float]:
            cut = pair[1]
            return cut.stage, cut.x if cut.along == "length" else cut.y, cut.span

        rows: list[Sequence[Cell]] = [("cuts", "stage", "along the", "cut length", "fence")]
        for (stage, _, span), run in groupby(enumerate(cuts, 1), rectangle):
            numbers, own = zip(*run, strict=True)
            fences = ((fence, len(list(same))) for fence, same in groupby(c.fence for c in own))
            said = (f"{n} × " * (n > 1) + self.wording.text(fence) for fence, n in fences)
            first = f"{numbers[0]}" + f"–{numbers[-1]}" * (len(own) > 1)
            rows.append((first, stage, own[0].along, self.wording.cell(span), "; ".join(said)))
        return rows

    def contents(self, pattern: Pattern) -> Counter[str]:
        return Counter(item.name for item in pattern.items)

    def kept(self, pattern: Pattern) -> list[tuple[float, ...]]:
        return [(each.length, each.width) for each in pattern.leftovers]

    def stock_columns(self, stock: Stock) -> dict[str, Cell]:
        trim = self.wording.cell(stock.edge_trim) or None
        return super().stock_columns(stock) | {"edge trim": trim}

    def item_columns(self, item: JobItem) -> dict[str, Cell]:
        bands: dict[str, list[str]] = {}
        for edge, band in zip(_EDGES, self.wording.edges.get(item.name, ()), strict=False):
            bands.setdefault(band, []).append(edge)
        said = (
            " ".join(own) + f": {band}" * (band != "yes") for band, own in bands.items() if band
        )
        return {"group": item.group, "edges": "; ".join(said) or None}

    def losses(self) -> Figures:
        plan, unit = self.plan, self.wording.unit
        whole = area((self.stock_types[name], count) for name, count in self.used.items())
        kept = area((leftover, leftover.count) for leftover in plan.leftovers)

        def share(part: float) -> str:
            if not unit:
                return PLAIN.share(part, whole)
            name = "ft2" if unit in IMPERIAL else "m2"
            size = part * float(LENGTHS[unit].size ** 2 / AREAS[name].size)
            return f"{number(round(size, 2))} {name[:-1]}² ({part / (whole or 1):.1%})"

        return [
            ("waste", share(plan.waste)),
            ("leftovers", kept and share(kept)),
            ("panels", sum(each.repeat * len(each.compartments) for each in plan.patterns)),
            ("cuts", sum(each.repeat * len(each.cuts) for each in plan.patterns)),
        ]

    def lists(self) -> dict[str, Rows]:
        """List each piece with its place, and each cut."""
        header = [
            "pattern",
            "repeat",
            "stock",
            "stock length",
            "stock width",
            "kind",
            "compartment",
        ]
        header += "group", "item", "x", "y", "length", "width", "turned", "edges"
        rows: list[Sequence[Cell]] = []
        cuts: list[dict[str, Cell]] = []
        for place, pattern in enumerate(self.plan.patterns, 1):
            stock = self.stock_types[pattern.stock]
            start = place, pattern.repeat, stock.name, stock.length, stock.width
            rows += ((*start, *row) for row in self._pieces(pattern))
            cuts += ({"pattern": place, "cut": n} | plain(c) for n, c in enumerate(pattern.cuts, 1))
        names = (str(row[header.index("item")] or "") for row in rows)
        pieces = self.wording.with_details([header, *rows], names, every=True)
        return {self.list_title: pieces, "cuts": table_of(cuts)}

    def _pieces(self, pattern: Pattern) -> Iterator[tuple[Cell, ...]]:
        held = [(n, each.group, each.items) for n, each in enumerate(pattern.compartments, 1)]
        for n, c in enumerate(pattern.compartments, 1):
            yield "compartment", n, c.group, None, c.x, c.y, c.length, c.width, None, None
        for place, group, items in (*held, (None, None, pattern.free_items)):
            for each in items:
                item = self.item_types[each.name]
                turned = "yes" if each.length != item.length else "no"
                box = each.x, each.y, each.length, each.width
                yield (
                    "item",
                    place,
                    group,
                    each.name,
                    *box,
                    turned,
                    self.item_columns(item)["edges"],
                )
        for kept in pattern.leftovers:
            yield "leftover", None, None, None, *plain(kept).values(), None, None


TABLES = SheetTables
