"""A slitting plan as the sheets of a workbook."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from ckp.base.terminal import Cell
from ckp.formats.export import Rows
from ckp.formats.plant import cutting_list as titles
from ckp.formats.plant import rush_orders
from ckp.formats.tables.sheet_copy import tidy
from ckp.report.slitting.compare import comparison_rows
from ckp.report.slitting.tables import PlanTables, detailed, due_text, labelled
from ckp.steel.results.plan import CoilResult, SlitPattern, SlittingPlan

CUTTING_LIST = titles.TITLE


def plan_workbook(
    plan: SlittingPlan, compared: Sequence[SlittingPlan] = (), locked: Collection[int] | None = None
) -> dict[str, Rows]:
    tables, sheets = PlanTables(plan, locked), dict[str, Rows]()
    if plan.warnings:
        sheets["Warnings"] = [["Warning"], *([warning] for warning in plan.warnings)]
    sheets |= {"Not met": tables.unmet()} if plan.unmet else {}
    sheets |= {
        "Summary": [("Figure", "Value", "Unit"), *tables.figures()],
        "Orders": tables.order_rows(every=True),
        "Coils": tables.coil_rows(every=True),
        CUTTING_LIST: _cutting_list(tables),
        "Knives": _knife_rows(tables),
        titles.RUN_LIST: tables.run_list(),
    }
    if plan.rush_orders:
        sheets[rush_orders.TITLE] = rush_orders.rush_rows(plan.rush_orders)
    sheets |= {"Leftovers": tables.leftover_rows()} if plan.leftovers else {}
    return sheets | ({"Comparison": comparison_rows(compared)} if compared else {})


def _numbered(tables: PlanTables) -> Iterator[tuple[int, int, SlitPattern, CoilResult]]:
    """Yield each pattern in run order, with its set-up's number, its own and its coil."""
    for index, setup in enumerate(tables.plan.run_list, 1):
        for place in setup.patterns:
            pattern = tables.plan.patterns[place]
            yield index, place + 1, pattern, tables.coils[pattern.coil]


def _cutting_list(tables: PlanTables) -> Rows:
    """Return the whole plan as one table that can be read back, since a CSV file holds one."""
    units = tables.units
    always: list[Cell] = [
        *(titles.PATTERN, titles.COIL, titles.COILS, titles.PIECE, units.titled("Piece width")),
        *("Passes", titles.ORDER, *tables.steel_header()[:2], titles.STRIPS, units.weight),
        *(titles.NOTE, titles.SETUP),
    ]
    rows = [[*always, titles.LOCKED, titles.PARTS, titles.PARTS_IN_ALL, "Length", "Due"]]
    rows[0].append(titles.IN_SHEET)

    def add(piece: list[Cell], name: str, rest: list[Cell]) -> None:
        order = tables.orders[name]
        sizes = units.size(order.width), units.thickness(order.thickness)
        rows.append([*piece, name, *sizes, *rest, due_text(order), None])

    for name, reason in tables.unmet()[1:]:
        add([None] * 6, str(name), [None, None, reason, *[None] * 5])
    for name, count in Counter(tables.plan.taken_out).items():
        cells: dict[Cell, Cell] = {
            titles.COIL: name,
            titles.COILS: count,
            titles.NOTE: titles.TAKEN_OUT,
            titles.IN_SHEET: tables.coils[name].count + count,
        }
        rows.append([cells.get(title) for title in rows[0]])
    for setup, index, pattern, coil in _numbered(tables):
        pieces: list[tuple[str, float | None, int, int, Mapping[str, int]]] = [
            (label, units.size(each.width), len(each.thicknesses), each.parts, each.strips)
            for label, each in labelled(pattern)
        ]
        pieces.append((titles.FREE, None, 0, pattern.parts, pattern.free_strips))
        run = tables.run_text(coil.name, pattern.coils) if pattern.coils % 1 else None
        locked = "yes" if tables.is_locked(tables.plan.run_list[setup - 1]) else None
        for label, width, passes, own, strips in pieces:
            piece: list[Cell] = [index, coil.name, tidy(pattern.coils), label, width, passes]
            parts = [pattern.parts if own > 1 else None, own if own > pattern.parts else None]
            for name, count in strips.items():
                mass = units.mass(pattern.coils * count * tables.strip_kg(name, coil))
                add(piece, name, [count, mass, None, setup, locked, *parts, run])
    kept = [at for at in range(len(rows[0])) if at < len(always) or any(r[at] for r in rows[1:])]
    orders = [tables.orders.get(str(row[always.index(titles.ORDER)] or "")) for row in rows[1:]]
    coils = [tables.coils.get(str(row[always.index(titles.COIL)] or "")) for row in rows[1:]]
    rows = [[row[at] for at in kept] for row in rows]
    return detailed(detailed(rows, orders, every=True), coils, every=True)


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
            [index, cut, units.size(width), rolling or None, tables.knife_list(places), setup]
            for cut, width, rolling, places in cuts
        )
    return rows
