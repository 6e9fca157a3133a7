"""The tables of what a planner must attend to: short and late orders, purchases and changes."""

from collections.abc import Callable, Iterator

from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.report.rows import with_details, without_empty_columns
from ckp.report.slitting.tables import PlanTables, due_text, moment_text
from ckp.steel.results.plan import TRIED_PART, OrderResult, SlittingPlan

ASSUMED_MILL = (
    "this plan rolls strips thinner, since the default plant has a rolling mill. "
    "If yours has none, give --no-mill, and if it has one, --mill"
)


def size_text(tables: PlanTables, order: OrderResult) -> str:
    units = tables.units
    sizes = " × ".join(number(units.size(each)) for each in (order.width, order.thickness) if each)
    return " ".join(filter(None, [sizes, units.length, order.grade]))


def amount_text(tables: PlanTables, order: OrderResult, amount: float) -> str:
    """Write an amount in the unit that the order is counted in."""
    if order.ordered_strips:
        return f"{number(round(amount, 3))} strip{'s' * (amount != 1)}"
    return tables.units.mass_text(amount)


def missing_text(tables: PlanTables, order: OrderResult) -> str:
    strips = (order.ordered_strips or 0) - order.produced_strips - order.done_strips
    missing = amount_text(tables, order, strips if order.ordered_strips else order.missing_kg)
    return (
        f"{missing} of {amount_text(tables, order, order.ordered_kg or order.ordered_strips or 0)}"
    )


def may_take_part(order: OrderResult) -> bool:
    """Return whether part of a coil may remove the reason why it is short, and is yet untried."""
    reason = order.reason or ""
    of_whole_coils = (
        "whole strips" in reason or "--partial" in reason or "no finished coil of" in reason
    )
    return of_whole_coils and TRIED_PART not in reason and not reason.startswith("stock short")


def short_rows(tables: PlanTables, worded: Callable[[str], str] = str) -> Rows:
    rows: list[list[Cell]] = [["Order", "Reason", "Size", "Due", "Missing", "Nearest"]]
    for order in tables.plan.unmet:
        reason = worded(tables.units.sentence(order.reason or ""))
        facts = size_text(tables, order), due_text(order), missing_text(tables, order)
        nearest = " or ".join(amount_text(tables, order, each) for each in order.nearest)
        rows.append([order.name, reason, *facts, nearest or None])
    return with_details(
        without_empty_columns(rows), [o.details for o in tables.plan.unmet], "order"
    )


def short_facts(tables: PlanTables) -> Iterator[tuple[OrderResult, Cell, list[tuple[Cell, Cell]]]]:
    """Yield each short order with its reason and its other cells by title, but for the nearest."""
    header, *rows = short_rows(tables)
    for order, (_, reason, *cells) in zip(tables.plan.unmet, rows, strict=True):
        facts = zip(header[2:], cells, strict=True)
        yield order, reason, [(title, cell) for title, cell in facts if cell and title != "Nearest"]


def late_rows(tables: PlanTables) -> Rows:
    late = sorted(tables.plan.late, key=lambda order: (order.due, order.ready))
    rows: list[list[Cell]] = [["Order", "Size", "Due", "Ready", "Days late"]]
    rows += (
        [each.name, size_text(tables, each), str(each.due), moment_text(each.ready), each.days_late]
        for each in late
    )
    return with_details(rows, [order.details for order in late], "order")


def purchase_rows(tables: PlanTables) -> Rows:
    units = tables.units
    header = ["Coils", *tables.steel_header(), f"About {units.weight} each"]
    rows: list[list[Cell]] = [[*header, f"Missing {units.weight}", "For the orders"]]
    rows += (
        [
            *(each.count, units.size(each.width), units.thickness(each.thickness), each.grade),
            *(units.mass(each.kg), units.mass(each.missing_kg), ", ".join(each.orders)),
        ]
        for each in tables.plan.to_buy
    )
    return without_empty_columns(rows)


def change_rows(plan: SlittingPlan) -> Rows:
    rows: list[list[Cell]] = [["Change", "Set-up", "In place of", "What"]]
    rows += (
        [each.change, each.number or each.was, each.number and each.was, each.text]
        for each in plan.changes
    )
    return without_empty_columns(rows)


def new_numbers(plan: SlittingPlan) -> list[int]:
    """Return the set-ups that have no printed page yet."""
    return [each.number for each in plan.changes if each.number]
