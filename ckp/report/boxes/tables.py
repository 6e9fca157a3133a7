"""The loads and the figures of a plan for a fleet."""

from collections import Counter
from collections.abc import Iterator

from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import Cell, number
from ckp.boxes import JobItem, Pattern, Plan, Stock
from ckp.boxes.grid import SIDES
from ckp.boxes.model import volume
from ckp.formats.export import Rows
from ckp.report.boxes.load import PLACES, ShownLoad, numbered
from ckp.report.plans.tables import Figures, PlanTables, table_of
from ckp.report.plans.wording import PLAIN, Wording


class LoadTables(PlanTables):
    sides, has_prices = SIDES, True
    stock_word, stock_plural, item_word, item_plural = "vehicle", "vehicles", "box", "boxes"
    pattern_word, made_word, fetch_title, list_title = "load", "loaded", "Vehicles", "loading list"

    def __init__(self, plan: Plan, wording: Wording = PLAIN) -> None:
        super().__init__(plan, wording)
        self._numbered = numbered(plan.job.groups), numbered(plan.job.items)

    @property
    def remarks(self) -> str:
        unit, support = self.wording.weight_unit, self.plan.job.support
        rests = f"At least {100 * support:g}% of" if support < 1 else "All of"
        said = (
            super().remarks,
            unit and f"Weights are in {unit}.",
            PLACES,
            f"{rests} each box's base is supported." if support else "Boxes need no support.",
            "Axle loads, the weight on a box and lashing are not checked.",
        )
        return " ".join(filter(None, said))

    @property
    def closing_remarks(self) -> str:
        return self.remarks.replace(". ", ".\n")

    def pattern(self, place: int) -> ShownLoad:
        pattern: Pattern = self.plan.patterns[place]
        stock = self.stock_types[pattern.stock]
        heading = f"{self.heading(place)}, {self.wording.text(*(getattr(stock, s) for s in SIDES))}"
        return ShownLoad(stock, pattern, *self._numbered, self.wording, heading)

    def contents(self, pattern: Pattern) -> Counter[str]:
        return Counter(item.name for item in pattern.items)

    def stock_columns(self, stock: Stock) -> dict[str, Cell]:
        return {"most weight": stock.max_weight}

    def item_columns(self, item: JobItem) -> dict[str, Cell]:
        rules = {
            "not stackable": not item.stackable,
            "not turned": not item.rotate,
            f"{' or '.join(item.up)} up": item.up != ("height",) and item.up != SIDES,
            "may tip": item.up == SIDES,
        }
        handling = ", ".join(filter(rules.get, rules)) or None
        return {"customer": item.group, "weight": item.weight or None, "handling": handling}

    def to_fetch(self) -> Rows:
        used = [stock for stock in self.plan.job.stock if self.used[stock.name]]
        return self._stock_rows(
            used, lambda s: self.stock_columns(s) | {"count": self.used[s.name]}
        )

    def to_buy(self) -> Rows:
        return [()]

    def losses(self) -> Figures:
        plan = self.plan
        whole = volume((self.stock_types[name], count) for name, count in self.used.items())
        weight = from_micro(sum(each.repeat * to_micro(each.weight) for each in plan.patterns))
        return [
            ("fill", f"{1 - plan.waste / whole if whole else 0:.1%}"),
            ("boxes", sum(plan.made.values())),
            ("weight", weight and f"{number(weight)} {self.wording.weight_unit}".strip()),
            ("zones", sum(each.repeat * len(each.compartments) for each in plan.patterns)),
        ]

    def lists(self) -> dict[str, Rows]:
        """List each box with its step and its place, and each zone."""
        header = "load", "repeat", "vehicle", "step", "customer", "box", *"xyz", *SIDES, "weight"
        rows, zones = list[tuple[Cell, ...]](), list[dict[str, Cell]]()
        for place, shown in enumerate(self.patterns(), 1):
            rows += (
                (place, shown.load.repeat, shown.load.stock, *row) for row in self._boxes(shown)
            )
            zones += (
                {"load": place, "customer": zone.group, "x": zone.x, "length": zone.length}
                for zone in shown.load.compartments
            )
        names = (str(row[header.index("box")]) for row in rows)
        boxes = self.wording.with_details([header, *rows], names, every=True)
        return {self.list_title: boxes, "zones": table_of(zones)}

    def _boxes(self, shown: ShownLoad) -> Iterator[tuple[Cell, ...]]:
        steps = (n for n, step in enumerate(shown.every_step, 1) for _ in range(step.count))
        for step, box in zip(steps, shown.load.items, strict=True):
            item = self.item_types[box.name]
            yield step, item.group, *vars(box).values(), item.weight


TABLES = LoadTables
