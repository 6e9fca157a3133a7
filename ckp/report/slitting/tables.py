"""A slitting plan as tables, which the terminal, the page and the workbook share."""

import datetime
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.tables.values.dates import parse_date
from ckp.report.rows import with_details, without_empty_columns
from ckp.steel.input.model import AT_ONCE
from ckp.steel.results.plan import (
    CoilResult,
    Intermediate,
    OrderResult,
    Setup,
    SlitPattern,
    SlittingPlan,
    orders_in,
)
from ckp.steel.rules import SLACK
from ckp.steel.rules.cross_cuts import MM3_IN_A_M3

# From so many on, set-ups that take most of the slitter's time are worth a hint.
_MANY_SETUPS = 5
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class PlanTables:
    """The tables of one plan, in its units. Each starts with its header.

    `locked` has the numbers of the set-ups that are locked, if that has changed since the search.
    """

    def __init__(self, plan: SlittingPlan, locked: Collection[int] | None = None) -> None:
        self._locked = locked
        self.plan, self.units = plan, ShownUnits(plan.units)
        self.orders = {order.name: order for order in plan.orders}
        self.coils = {coil.name: coil for coil in plan.coils}

    def figures(self) -> list[tuple[str, float, str]]:
        plan = self.plan

        def weight(name: str, kg: float) -> tuple[str, float, str]:
            return name, self.units.total(kg), self.units.bulk

        keeps_leftovers, rolls = plan.plant.min_leftover is not None, plan.second_cut_setups > 0
        cut = ", first cut" * rolls
        return [
            ("Coils used", plan.coils_used, ""),
            ("Yield", round(100 * plan.material_yield, 2), "%"),
            weight("Weight of coils used", plan.coils_kg),
            weight("Strips", plan.strips_kg),
            weight("Strips beyond the orders", plan.surplus_kg),
            *[weight("Missing of the orders", plan.missing_kg)] * (plan.missing_kg >= 1),
            *[weight("Fillers", plan.filler_kg)] * any(order.optional for order in plan.orders),
            weight("Edge scrap (unavoidable)", plan.scrap_kg),
            weight("Leftover width", plan.leftover_kg),
            *[weight("Leftovers kept for stock", plan.usable_leftover_kg)] * keeps_leftovers,
            weight("Returned to stock", plan.returned_kg),
            *[("Coils put back", plan.put_backs, "")] * (plan.put_backs > 0),
            *[weight("To roll", plan.rolled_kg), weight("To anneal", plan.annealed_kg)] * rolls,
            (f"Set-ups{cut}", plan.setups, ""),
            (f"Machine time{cut}", round(plan.machine_minutes), "min"),
            *[("Set-ups, second cut", plan.second_cut_setups, "")] * rolls,
            *[("Machine time, second cut", round(plan.second_cut_minutes), "min")] * rolls,
            ("Cost", *self.units.cost(plan.cost, plan.cost_unit)),
            ("Lower bound", *self.units.cost(plan.bound, plan.cost_unit)),
            ("Gap to the bound", round(100 * plan.gap, 2), "%"),
        ]

    def figure_texts(self) -> list[tuple[str, str]]:
        return [(name, f"{number(value)} {unit}") for name, value, unit in self.figures()]

    def hints(self) -> Iterator[str]:
        """Yield advice on a plan with many set-ups, and on one that cannot tell what is late."""
        plan = self.plan
        minutes = plan.setups * plan.plant.setup_minutes
        if plan.setups >= _MANY_SETUPS and 2 * minutes > plan.machine_minutes:
            flag = "A higher --setup-cost" if plan.setup_cost else "--setup-cost, such as 1000,"
            yield (
                f"{plan.setups:,} set-ups take {minutes / 60:,.1f} of the slitter's "
                f"{plan.machine_minutes / 60:,.1f} hours. {flag} trades steel for fewer of them, "
                "and --compare shows the choices."
            )
        if plan.patterns and not plan.begin and any(order.due for order in plan.orders):
            yield "With --hours-a-day, the plan says when each order is ready, and which are late."

    def order_rows(self, *, every: bool = False) -> Rows:
        """Return the orders with their details for the shop, or with `every` one."""
        units = self.units
        counted = any(order.ordered_strips for order in self.plan.orders)
        header = ["Order", *self.steel_header(), f"Ordered {units.weight}"]
        header += f"Done {units.weight}", f"Produced {units.weight}"
        header += (
            "Ordered strips",
            "Produced strips",
            "Met",
            "Priority",
            "Due",
            "Ready",
            "Days late",
        )
        rows: list[list[Cell]] = [[*header]]
        rows += (
            [
                *(order.name, units.size(order.width), units.thickness(order.thickness)),
                *(order.grade, order.ordered_kg and units.mass(order.ordered_kg)),
                *(units.mass(order.done_kg) or None, units.mass(order.produced_kg)),
                order.ordered_strips,
                round(order.produced_strips, 3) if counted else None,
                "filler" if order.optional else "yes" if order.met else "NO",
                *(order.priority if every else None, due_text(order)),
                *(moment_text(order.ready), order.days_late or None),
            ]
            for order in self.plan.orders
        )
        return detailed(without_empty_columns(rows), self.plan.orders, every=every)

    def coil_rows(self, *, every: bool = False) -> Rows:
        units = self.units
        header = ["Coil", *self.steel_header(), f"{units.weight} each", "In stock", "Used"]
        rows: list[list[Cell]] = [[*header, f"Returned {units.weight}"]]
        out = set(self.plan.taken_out if every else ())
        used = [coil for coil in self.plan.coils if coil.used or coil.name in out]
        rows += (
            [
                *(coil.name, units.size(coil.width), units.thickness(coil.thickness), coil.grade),
                *(units.mass(coil.kg), coil.count, coil.used, units.mass(coil.returned_kg) or None),
            ]
            for coil in used
        )
        return detailed(without_empty_columns(rows), used, every=every)

    def leftover_rows(self) -> Rows:
        units = self.units
        rows: list[list[Cell]] = [
            ["Leftover", *self.steel_header(), f"{units.weight} each", "Count"]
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
        units = self.units
        header = ["Set-up", "Locked", "Due", "Grade", units.titled("Thickness")]
        header += f"First cut ({units.length})", "Coils", f"Weight ({units.bulk})"
        rows: list[list[Cell]] = [[*header, "Knives to move", "Minutes", "Ends"]]
        for setup in self.plan.run_list:
            patterns = self.patterns_of(setup)
            orders = (self.orders[name] for each in patterns for name in orders_in(each))
            firm = [each for each in orders if each.due and not each.optional]
            due = due_text(min(firm, key=lambda each: str(each.due))) if firm else None
            rows.append(
                [
                    *(setup.number, "yes" if self.is_locked(setup) else None, due),
                    *(setup.grade, units.thickness(setup.thickness)),
                    *(self._piece_widths(patterns[0]), self._coil_list(setup)),
                    *(units.total(self.weight_of(setup)), setup.knives_moved),
                    *(round(setup.minutes), moment_text(setup.ends)),
                ]
            )
        return without_empty_columns(rows)

    def is_locked(self, setup: Setup) -> bool:
        if self._locked is None:
            return setup.patterns[0] < self.plan.locked_patterns
        return setup.number in self._locked

    def patterns_of(self, setup: Setup) -> list[SlitPattern]:
        return [self.plan.patterns[place] for place in setup.patterns]

    def layouts_of(self, setup: Setup) -> list[list[SlitPattern]]:
        """Group a set-up's patterns by their strips: the same knives may serve other orders."""
        layouts: dict[str, list[SlitPattern]] = {}
        for each in self.patterns_of(setup):
            layouts.setdefault(
                repr(([own.strips for own in each.intermediates], each.free_strips)), []
            ).append(each)
        return list(layouts.values())

    def weight_of(self, setup: Setup) -> float:
        return sum(each.coils * self.coils[each.coil].kg for each in self.patterns_of(setup))

    def strip_list(self, strips: Mapping[str, int]) -> str:
        """List strips with their widths. A name that is a number must not read as a width."""

        def strip(name: str) -> str:
            width = self.units.size_text(self.orders[name].width)
            return f"{width} (order {name})" if name.isdigit() else f"{name} ({width})"

        return ", ".join(f"{count} × {strip(name)}" for name, count in strips.items())

    def strip_kg(self, name: str, coil: CoilResult) -> float:
        """Return what one strip of an order weighs over the coil's whole length."""
        return coil.kg * self.orders[name].width / coil.width

    def knife_list(self, knives: Sequence[float]) -> str:
        """List positions without thousands separators, which would read as more positions."""
        return " | ".join(str(self.units.size(knife)) for knife in knives)

    def rolling(self, coil: CoilResult, intermediate: Intermediate) -> str:
        *between, last = intermediate.thicknesses
        steps = [coil.thickness or 0, *(round(thickness, 3) for thickness in between), last]
        return " > ".join(number(self.units.size(step)) for step in steps)

    def steel_header(self) -> list[str]:
        return [self.units.titled("Width"), self.units.titled("Thickness"), "Grade"]

    def _piece_widths(self, pattern: SlitPattern) -> str:
        widths = [each.width for each in pattern.intermediates]
        for name, count in pattern.free_strips.items():
            widths += [self.orders[name].width] * count
        runs = ((len(list(run)), width) for width, run in groupby(map(self.units.size, widths)))
        return " + ".join(f"{count}×{width}" if count > 1 else str(width) for count, width in runs)

    def _coil_list(self, setup: Setup) -> str:
        lengths: dict[tuple[str, int], float] = {}
        for pattern in self.patterns_of(setup):
            key = pattern.coil, pattern.parts
            lengths[key] = lengths.get(key, 0) + pattern.coils
        return ", ".join(
            (name if length == 1 else f"{self.run_text(name, length)} of {name}")
            + f" in {parts} parts" * (parts > 1)
            for (name, parts), length in lengths.items()
        )

    def length_text(self, name: str, coils: float) -> str:
        """Say how long so much of a coil is or, with no thickness, what it weighs."""
        coil = self.coils[name]
        if coil.thickness is None:
            return self.units.mass_text(coils * coil.kg)
        volume = coils * coil.kg / self.plan.plant.density * MM3_IN_A_M3
        return self.units.run_text(volume / coil.width / coil.thickness)

    def run_text(self, name: str, coils: float) -> str:
        """Give whole coils by their number, and a piece of one by its length."""
        whole = math.floor(coils * (1 + SLACK))
        pieces = [f"{whole:,} coil{'s' * (whole > 1)}"] * (whole > 0)
        pieces += [self.length_text(name, coils - whole)] * (coils - whole > SLACK * coils)
        return " and ".join(pieces)

    def parts_text(self, pattern: SlitPattern) -> str | None:
        if pattern.parts == 1:
            return None
        each = self.length_text(pattern.coil, min(pattern.coils, 1) / pattern.parts)
        return f"{pattern.parts} of {each}"


def detailed(
    rows: Rows, results: Sequence[OrderResult | CoilResult | None], **options: Any
) -> Rows:
    """Add the unread cells of the order or the coil that each row is of."""
    owner = "coil" if any(isinstance(each, CoilResult) for each in results) else "order"
    return with_details(rows, [e.details if e else None for e in results], owner, **options)


def moment_text(moment: datetime.datetime | None) -> str | None:
    return f"{_WEEKDAYS[moment.weekday()]} {moment:%Y-%m-%d %H:%M}" if moment else None


def due_text(order: OrderResult) -> str | None:
    """Return the due date, or None where the details have it as the sheet writes it."""
    if order.due == AT_ONCE:
        return "ASAP"
    written = (parse_date(text).values() for text in (order.details or {}).values())
    unsure = any(order.due in days and len(set(days)) > 1 for days in written)
    return order.due.isoformat() if order.due and not unsure else None


def labelled(pattern: SlitPattern) -> Iterator[tuple[str, Intermediate]]:
    for index, intermediate in enumerate(pattern.intermediates, 1):
        yield f"I{index}", intermediate
