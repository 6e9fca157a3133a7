"""A slitting plan as tables, which the terminal, the page and the workbook share."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.formats.tables.carried import detail_columns
from ckp.report.slitting.units import ShownUnits
from ckp.steel.result import CoilResult, Intermediate, OrderResult, Setup, SlitPattern, SlittingPlan

CUTTING_LIST = "Cutting list"
# From so many on, set-ups that take most of the slitter's time are worth a hint.
_MANY_SETUPS = 5


class PlanTables:
    """The tables of one plan, in its units. Each starts with its header."""

    def __init__(self, plan: SlittingPlan) -> None:
        self.plan, self.units = plan, ShownUnits(plan.units)
        self.orders = {order.name: order for order in plan.orders}
        self.coils = {coil.name: coil for coil in plan.coils}

    def workbook(self) -> dict[str, Rows]:
        plan = self.plan
        tables: dict[str, Rows] = {}
        if plan.warnings:
            tables["Warnings"] = [["Warning"], *([warning] for warning in plan.warnings)]
        tables |= {"Not met": self.unmet()} if plan.unmet else {}
        tables |= {
            "Summary": [("Figure", "Value", "Unit"), *self.figures()],
            "Orders": self.order_rows(every=True),
            "Coils": self.coil_rows(every=True),
            CUTTING_LIST: self._cutting_list(),
            "Knives": self._knife_rows(),
            "Run list": self.run_list(),
        }
        return tables | ({"Leftovers": self.leftover_rows()} if plan.leftovers else {})

    def figures(self) -> list[tuple[str, float, str]]:
        """Each figure's name, value and unit."""
        plan = self.plan

        def weight(name: str, kg: float) -> tuple[str, float, str]:
            return name, self.units.total(kg), self.units.bulk

        keeps_leftovers = plan.plant.min_leftover is not None
        return [
            ("Coils used", plan.coils_used, ""),
            ("Yield", round(100 * plan.material_yield, 2), "%"),
            weight("Weight of coils used", plan.coils_kg),
            weight("Strips", plan.strips_kg),
            weight("Strips beyond the orders", plan.surplus_kg),
            weight("Edge scrap (unavoidable)", plan.scrap_kg),
            weight("Leftover width", plan.leftover_kg),
            *[weight("Leftovers kept for stock", plan.usable_leftover_kg)] * keeps_leftovers,
            weight("Returned to stock", plan.returned_kg),
            weight("To roll", plan.rolled_kg),
            weight("To anneal", plan.annealed_kg),
            ("Set-ups, first cut", plan.setups, ""),
            ("Machine time, first cut", round(plan.machine_minutes), "min"),
            ("Set-ups, second cut", plan.second_cut_setups, ""),
            ("Machine time, second cut", round(plan.second_cut_minutes), "min"),
            ("Cost", round(plan.cost, 2), ""),
            ("Lower bound", round(plan.bound, 2), ""),
            ("Gap to the bound", round(100 * plan.gap, 2), "%"),
        ]

    def hint(self) -> str | None:
        """What to do about a plan with many set-ups."""
        plan = self.plan
        minutes = plan.setups * plan.plant.setup_minutes
        if plan.setups < _MANY_SETUPS or 2 * minutes <= plan.machine_minutes:
            return None
        flag = "A higher --setup-cost" if plan.setup_cost else "--setup-cost, such as 1000,"
        return (
            f"{plan.setups:,} set-ups take {minutes / 60:,.1f} of the slitter's "
            f"{plan.machine_minutes / 60:,.1f} hours. {flag} trades steel for fewer of them, "
            "and --compare shows the choices."
        )

    def unmet(self) -> Rows:
        reasons = ([each.name, self.units.sentence(each.reason or "")] for each in self.plan.unmet)
        return [["Order", "Reason"], *reasons]

    def order_rows(self, *, every: bool = False) -> Rows:
        """With the details for the shop, or with `every` one."""
        units = self.units
        counted = any(order.ordered_strips for order in self.plan.orders)
        header = ["Order", *self._steel_header(), f"Ordered {units.weight}"]
        rows: list[list[Cell]] = [
            [*header, f"Produced {units.weight}", "Ordered strips", "Produced strips", "Met"]
        ]
        rows += (
            [
                *(order.name, units.size(order.width), units.thickness(order.thickness)),
                *(order.grade, order.ordered_kg and units.mass(order.ordered_kg)),
                *(units.mass(order.produced_kg), order.ordered_strips),
                round(order.produced_strips, 3) if counted else None,
                "yes" if order.met else "NO",
            ]
            for order in self.plan.orders
        )
        return with_details(without_empty_columns(rows), self.plan.orders, every=every)

    def coil_rows(self, *, every: bool = False) -> Rows:
        units = self.units
        header = ["Coil", *self._steel_header(), f"{units.weight} each", "In stock", "Used"]
        rows: list[list[Cell]] = [[*header, f"Returned {units.weight}"]]
        used = [coil for coil in self.plan.coils if coil.used]
        rows += (
            [
                *(coil.name, units.size(coil.width), units.thickness(coil.thickness), coil.grade),
                *(units.mass(coil.kg), coil.count, coil.used, units.mass(coil.returned_kg) or None),
            ]
            for coil in used
        )
        return with_details(without_empty_columns(rows), used, every=every)

    def leftover_rows(self) -> Rows:
        units = self.units
        rows: list[list[Cell]] = [
            ["Leftover", *self._steel_header(), f"{units.weight} each", "Count"]
        ]
        rows += (
            [
                *(each.name, units.size(each.width), units.thickness(each.thickness), each.grade),
                *(units.mass(each.kg), each.count),
            ]
            for each in self.plan.leftovers
        )
        return without_empty_columns(rows)

    def run_list(self) -> Rows:
        units, plant = self.units, self.plan.plant
        header = ["Set-up", "Grade", units.titled("Thickness"), f"First cut ({units.length})"]
        rows: list[list[Cell]] = [
            [*header, "Coils", f"Weight ({units.bulk})", "Knives to move", "Minutes"]
        ]
        for index, setup in enumerate(self.plan.run_list, 1):
            minutes = plant.setup_minutes + setup.coils * plant.coil_minutes
            rows.append(
                [
                    *(index, setup.grade, units.thickness(setup.thickness)),
                    *(self._piece_widths(setup.knives), self._coil_list(setup)),
                    *(units.total(self.weight_of(setup)), setup.knives_moved, round(minutes)),
                ]
            )
        return without_empty_columns(rows)

    def patterns_of(self, setup: Setup) -> list[SlitPattern]:
        return [self.plan.patterns[place] for place in setup.patterns]

    def layouts_of(self, setup: Setup) -> list[list[SlitPattern]]:
        """The patterns that give the same strips. The same knives may serve other orders too."""
        layouts: dict[str, list[SlitPattern]] = {}
        for each in self.patterns_of(setup):
            layouts.setdefault(repr((each.intermediates, each.free_strips)), []).append(each)
        return list(layouts.values())

    def weight_of(self, setup: Setup) -> float:
        return sum(each.coils * self.coils[each.coil].kg for each in self.patterns_of(setup))

    def strip_list(self, strips: Mapping[str, int]) -> str:
        """With their widths, which a name need not tell. A bare number would read as one."""

        def strip(name: str) -> str:
            width = self.units.size_text(self.orders[name].width)
            return f"{width} (order {name})" if name.isdigit() else f"{name} ({width})"

        return ", ".join(f"{count} × {strip(name)}" for name, count in strips.items())

    def strip_kg(self, name: str, coil: CoilResult) -> float:
        """What one strip of an order weighs over the coil's whole length."""
        return coil.kg * self.orders[name].width / coil.width

    def knife_list(self, knives: Sequence[float]) -> str:
        """Positions without thousands separators, which would read as more positions."""
        return " | ".join(str(self.units.size(knife)) for knife in knives)

    def rolling(self, coil: CoilResult, intermediate: Intermediate) -> str:
        *between, last = intermediate.thicknesses
        steps = [coil.thickness or 0, *(round(thickness, 3) for thickness in between), last]
        return " > ".join(number(self.units.size(step)) for step in steps)

    def numbered(self) -> Iterator[tuple[int, int, SlitPattern, CoilResult]]:
        """Each pattern in run order, with its set-up's number, its own and its coil."""
        for index, setup in enumerate(self.plan.run_list, 1):
            for place in setup.patterns:
                pattern = self.plan.patterns[place]
                yield index, place + 1, pattern, self.coils[pattern.coil]

    def _steel_header(self) -> list[str]:
        return [self.units.titled("Width"), self.units.titled("Thickness"), "Grade"]

    def _piece_widths(self, knives: Sequence[float]) -> str:
        widths = (self.units.size(right - left) for left, right in pairwise(knives))
        runs = ((len(list(run)), width) for width, run in groupby(widths))
        return " + ".join(f"{count}×{width}" if count > 1 else str(width) for count, width in runs)

    def _coil_list(self, setup: Setup) -> str:
        lengths: dict[str, float] = {}
        for pattern in self.patterns_of(setup):
            lengths[pattern.coil] = lengths.get(pattern.coil, 0) + pattern.coils
        return ", ".join(
            name if length == 1 else f"{number(run_length(length))} × {name}"
            for name, length in lengths.items()
        )

    def _cutting_list(self) -> Rows:
        """One flat table that says it all, because a CSV file holds only one."""
        units = self.units
        rows: list[list[Cell]] = [
            [
                *("Pattern", "Coil", "Coils", "Piece", units.titled("Piece width"), "Passes"),
                *("Order", *self._steel_header()[:2], "Strips per coil", units.weight, "Note"),
                "Set-up",
            ]
        ]

        def order_cells(name: str) -> list[Cell]:
            order = self.orders[name]
            return [name, units.size(order.width), units.thickness(order.thickness)]

        blank: list[Cell] = [None] * 6
        for name, reason in self.unmet()[1:]:
            rows.append([*blank, *order_cells(str(name)), None, None, reason, None])
        for setup, index, pattern, coil in self.numbered():
            pieces: list[tuple[str, float | None, int, Mapping[str, int]]] = [
                (label, units.size(each.width), len(each.thicknesses), each.strips)
                for label, each in labelled(pattern)
            ]
            for label, width, passes, strips in [*pieces, ("free", None, 0, pattern.free_strips)]:
                piece: list[Cell] = [index, coil.name, run_length(pattern.coils), label, width]
                for name, count in strips.items():
                    mass = units.mass(pattern.coils * count * self.strip_kg(name, coil))
                    rows.append([*piece, passes, *order_cells(name), count, mass, None, setup])
        order, coil_name = rows[0].index("Order"), rows[0].index("Coil")
        orders = [self.orders[str(row[order])] for row in rows[1:]]
        coils = [self.coils.get(str(row[coil_name] or "")) for row in rows[1:]]
        return with_details(with_details(rows, orders, every=True), coils, every=True)

    def _knife_rows(self) -> Rows:
        units = self.units
        knives = f"Knives ({units.length} from the edge)"
        rows: list[list[Cell]] = [
            ["Pattern", "Cut", units.titled("Width"), "Rolling", knives, "Set-up"]
        ]
        for setup, index, pattern, coil in self.numbered():
            cuts = [("first", coil.width, "", pattern.knives)]
            cuts += (
                (f"second, {label}", each.width, self.rolling(coil, each), each.knives)
                for label, each in labelled(pattern)
            )
            rows += (
                [index, cut, units.size(width), rolling or None, self.knife_list(places), setup]
                for cut, width, rolling, places in cuts
            )
        return rows


def with_details(
    rows: Rows, results: Sequence[OrderResult | CoilResult | None], *, every: bool = False
) -> Rows:
    """With the unread cells of the order or the coil that each row is of."""
    owner = "coil" if any(isinstance(each, CoilResult) for each in results) else "order"
    details = [each.details if each else None for each in results]
    more = detail_columns(details, rows[0], owner, every=every)
    return [[*row, *cells] for row, cells in zip(rows, more, strict=True)] if more[0] else rows


def without_empty_columns(rows: Rows) -> Rows:
    header, *body = rows
    kept = [index for index in range(len(header)) if any(row[index] is not None for row in body)]
    return [[row[index] for index in kept] for row in rows] if body else rows


def labelled(pattern: SlitPattern) -> Iterator[tuple[str, Intermediate]]:
    for index, intermediate in enumerate(pattern.intermediates, 1):
        yield f"I{index}", intermediate


def run_length(coils: float) -> float:
    """A number of coils, to a ten-thousandth of a coil unless that is nothing."""
    return round(coils, 4) or coils
