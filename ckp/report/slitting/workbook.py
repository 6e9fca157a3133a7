"""A slitting plan as the sheets of a workbook."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from ckp.base.terminal import Cell
from ckp.formats.export import Rows
from ckp.formats.plant import cutting_list as titles
from ckp.formats.plant import stored
from ckp.formats.tables.sheet_copy import tidy
from ckp.report.slitting import attention
from ckp.report.slitting.compare import comparison_rows
from ckp.report.slitting.tables import PlanTables, detailed, due_text, labelled
from ckp.steel.results.plan import (
    CoilResult,
    OrderResult,
    Setup,
    SlitPattern,
    SlittingPlan,
    checksum,
    plain,
)

CUTTING_LIST = titles.TITLE


def plan_workbook(
    plan: SlittingPlan, compared: Sequence[SlittingPlan] = (), locked: Collection[int] | None = None
) -> dict[str, Rows]:
    tables, sheets = PlanTables(plan, locked), dict[str, Rows]()
    if plan.warnings:
        sheets["Warnings"] = [["Warning"], *([warning] for warning in plan.warnings)]
    urgent = {"Not met": attention.short_rows(tables), "To buy": attention.purchase_rows(tables)}
    urgent |= {"Late": attention.late_rows(tables), "Changes": attention.change_rows(plan)}
    sheets |= {title: rows for title, rows in urgent.items() if rows[1:]}
    mill = [(f"Note: {attention.ASSUMED_MILL}", None, None)] * plan.assumes_mill
    sheets |= {
        "Summary": [("Figure", "Value", "Unit"), *mill, *tables.figures()],
        "Orders": tables.order_rows(every=True),
        "Coils": tables.coil_rows(every=True),
        CUTTING_LIST: _cutting_list(tables),
        "Knives": _knife_rows(tables),
        titles.RUN_LIST: tables.run_list(),
    }
    is_lost = plan.last_number > max([0, *plan.done, *(each.number for each in plan.run_list)])
    sheets |= stored.RUSH.table(plan.rush_orders) | stored.CHANGED.table(plan.changed_orders)
    sheets |= stored.DONE.table(plan.done_rows)
    sheets |= stored.NUMBERING.table([stored.Numbering(plan.last_number)] * is_lost)
    sheets |= {"Leftovers": tables.leftover_rows()} if plan.leftovers else {}
    return sheets | ({"Comparison": comparison_rows(compared)} if compared else {})


def plan_csv(sheets: Mapping[str, Rows]) -> Rows:
    """Return the cutting list with what the plan stores beside it, since CSV holds one table."""
    return stored.joined(sheets[CUTTING_LIST], sheets)


def _numbered(tables: PlanTables) -> Iterator[tuple[Setup, int, SlitPattern, CoilResult]]:
    """Yield each pattern in run order, with its set-up, its own number and its coil."""
    for setup in tables.plan.run_list:
        for place in setup.patterns:
            pattern = tables.plan.patterns[place]
            yield setup, place + 1, pattern, tables.coils[pattern.coil]


def _cutting_list(tables: PlanTables) -> Rows:
    """Return the whole plan as one table that can be read back."""
    units, rows = tables.units, list[dict[str, Cell]]()
    piece_width, (width, thickness, _) = units.titled("Piece width"), tables.steel_header()
    always = [titles.PATTERN, titles.COIL, titles.COILS, titles.PIECE, piece_width, "Passes"]
    always += titles.ORDER, width, thickness, titles.STRIPS, units.weight, titles.NOTE, titles.SETUP
    ordered, knives = f"Ordered {units.weight}", units.titled(titles.KNIVES)
    of_coil = [units.titled(titles.COIL_WIDTH), f"Coil {units.weight}", titles.IN_STOCK]
    if_used = [titles.LOCKED, titles.PARTS, titles.PARTS_IN_ALL, "Length", titles.DUE]
    if_used += titles.IN_SHEET, titles.PRIORITY, ordered, "Ordered strips", *of_coil, knives
    if_used.append(titles.CHECKSUM)

    def of_order(order: OrderResult) -> dict[str, Cell]:
        return {
            **{
                titles.ORDER: order.name,
                titles.DUE: due_text(order),
                titles.PRIORITY: order.priority,
            },
            **{width: units.size(order.width), thickness: units.thickness(order.thickness)},
            ordered: order.ordered_kg and units.mass(order.ordered_kg),
            "Ordered strips": order.ordered_strips,
        }

    for order in tables.plan.unmet:
        rows.append(of_order(order) | {titles.NOTE: units.sentence(order.reason or "")})
    for name, count in Counter(tables.plan.taken_out).items():
        rows.append({titles.COIL: name, titles.COILS: count, titles.NOTE: titles.TAKEN_OUT})
        rows[-1] |= {titles.IN_SHEET: tables.coils[name].count + count}
    sums = {
        each.number: checksum(map(plain, tables.patterns_of(each))) for each in tables.plan.run_list
    }
    for setup, index, pattern, coil in _numbered(tables):
        shared: dict[str, Cell] = {
            **{titles.PATTERN: index, titles.COIL: coil.name, titles.COILS: tidy(pattern.coils)},
            **{
                titles.SETUP: setup.number,
                titles.LOCKED: "yes" if tables.is_locked(setup) else None,
            },
            **dict(
                zip(of_coil, (units.size(coil.width), units.mass(coil.kg), coil.count), strict=True)
            ),
            "Length": tables.run_text(coil.name, pattern.coils) if pattern.coils % 1 else None,
            knives: tables.knife_list(pattern.knives),
            titles.CHECKSUM: sums[setup.number],
        }
        pieces: list[tuple[str, float | None, int, int, Mapping[str, int]]] = [
            (label, units.size(each.width), len(each.thicknesses), each.parts, each.strips)
            for label, each in labelled(pattern)
        ]
        pieces.append((titles.FREE, None, 0, pattern.parts, pattern.free_strips))
        for label, size, passes, parts, strips in pieces:
            piece = shared | {titles.PIECE: label, piece_width: size, "Passes": passes}
            piece[titles.PARTS] = pattern.parts if parts > 1 else None
            piece[titles.PARTS_IN_ALL] = parts if parts > pattern.parts else None
            for name, count in strips.items():
                mass = units.mass(pattern.coils * count * tables.strip_kg(name, coil))
                rows.append(
                    piece
                    | of_order(tables.orders[name])
                    | {titles.STRIPS: count, units.weight: mass}
                )
    header = always + [
        title for title in if_used if any(row.get(title) is not None for row in rows)
    ]
    orders = [tables.orders.get(str(row.get(titles.ORDER, ""))) for row in rows]
    coils = [tables.coils.get(str(row.get(titles.COIL, ""))) for row in rows]
    table: Rows = [header, *([row.get(title) for title in header] for row in rows)]
    for owners in (orders, coils):
        table = detailed(table, owners, every=True, reserved=titles.TITLES.values())
    return table


def _knife_rows(tables: PlanTables) -> Rows:
    units = tables.units
    knives = f"Knives ({units.length} from the edge)"
    rows: list[list[Cell]] = [
        ["Pattern", "Cut", units.titled("Width"), "Rolling", knives, "Set-up"]
    ]
    for setup, index, pattern, coil in _numbered(tables):
        cuts = [("first", coil.width, "", pattern.knives)]
        cuts += (
            (f"second, {label}", each.width, tables.rolling(coil, each), each.knives)
            for label, each in labelled(pattern)
        )
        rows += (
            [
                index,
                cut,
                units.size(width),
                rolling or None,
                tables.knife_list(places),
                setup.number,
            ]
            for cut, width, rolling, places in cuts
        )
    return rows
