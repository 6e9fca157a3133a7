"""The printable sheet of one set-up: its knives, its coils, and what they become.

It is meant to fit one page. Where the same knives give strips of other orders, it draws the first
such layout, and lists the others. It says nothing of other set-ups, so it holds while they change.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.report.rows import without_empty_columns
from ckp.report.slitting.drawing import pattern_drawing
from ckp.report.slitting.tables import PlanTables, detailed, due_text
from ckp.steel.results.plan import Intermediate, Setup, SlitPattern, orders_in
from ckp.steel.rules import SLACK, kept_width

# A set-up's distinct intermediate coils by their strips, each with its label.
Labels = Mapping[str, tuple[str, Intermediate]]
Layouts = Sequence[Sequence[SlitPattern]]
# The most rows of all a sheet's tables in large type and in medium type, and of its coils' columns.
_MOST_LINES, _MOST_LARGE_COLUMNS = (18, 27), 8
_KNIVES_A_LINE, _MOST_WEIGHT_COLUMNS = 7, 6


class SetupSheet(NamedTuple):
    facts: list[tuple[str, Cell]]
    knives: int
    drawing: str
    first_cut: Rows
    orders: Rows
    second_cut: Rows
    coils: Rows
    finished: Rows

    @property
    def type_size(self) -> str:
        """The largest of the styles in which it is likely to fit a page."""
        lines = self.knives // _KNIVES_A_LINE + sum(map(len, (self.first_cut, self.orders)))
        # These have long headers, and a second cut has long rows.
        lines += sum(len(rows) + 2 for rows in (self.coils, self.finished) if rows[1:])
        lines += 2 * len(self.second_cut) * bool(self.second_cut[1:])
        if lines > _MOST_LINES[1]:
            return "small"
        is_wide = max(len(self.coils[0]), len(self.orders[0])) > _MOST_LARGE_COLUMNS
        return "medium" if lines > _MOST_LINES[0] or is_wide else "large"


def setup_sheet(tables: PlanTables, setup: Setup) -> SetupSheet:
    units, patterns = tables.units, tables.patterns_of(setup)
    facts: list[tuple[str, Cell]] = [
        ("Grade", setup.grade),
        ("Thickness", setup.thickness and units.size_text(setup.thickness)),
        ("Coils to run", sum(math.ceil(each.coils * (1 - SLACK)) for each in patterns)),
        ("Weight to run", units.mass_text(tables.weight_of(setup))),
        ("Knives", len(setup.knives)),
    ]
    names = list(dict.fromkeys(name for pattern in patterns for name in orders_in(pattern)))
    layouts, labels = tables.layouts_of(setup), dict[str, tuple[str, Intermediate]]()
    for each in (each for alike in layouts for each in alike[0].intermediates):
        labels.setdefault(_content(each), (f"I{len(labels) + 1}", each))
    widths = {name: tables.orders[name].width for name in names}
    own = [labels[_content(each)][0] for each in patterns[0].intermediates]
    return SetupSheet(
        [fact for fact in facts if fact[1] is not None],
        len(setup.knives),
        pattern_drawing(patterns[0], own, widths, tables.plan.plant, units, printed=True),
        _layout_rows(layouts, labels) if layouts[1:] else _first_cut(tables, patterns[0], labels),
        _order_rows(tables, patterns, names),
        _second_cut(tables, patterns[0], labels),
        _coil_rows(tables, setup, layouts, labels),
        _finished_rows(tables, patterns, names),
    )


def _content(intermediate: Intermediate) -> str:
    return repr(intermediate.strips)


def _pieces(pattern: SlitPattern, labels: Labels) -> list[tuple[str, int, Intermediate | None]]:
    """Return each piece's label or order, from the left, and how many lie side by side."""
    rolled = groupby(labels[_content(each)] for each in pattern.intermediates)
    return [
        *((label, len(list(alike)), each) for (label, each), alike in rolled),
        *((name, count, None) for name, count in pattern.free_strips.items()),
    ]


def _first_cut(tables: PlanTables, pattern: SlitPattern, labels: Labels) -> Rows:
    size, unit = tables.units.size, tables.units.length
    rows: list[list[Cell]] = [
        ["First cut", "Count", f"Width ({unit})", f"From ({unit})", f"To ({unit})", "Goes to"]
    ]
    start, kerf = tables.plan.plant.edge_trim, tables.plan.plant.kerf
    for name, count, rolled in _pieces(pattern, labels):
        width = (rolled or tables.orders[name]).width
        end = start + count * (width + kerf) - kerf
        goes = "the mill" if rolled else None
        rows.append([name, count, size(width), size(start), size(end), goes])
        start = end + kerf
    return without_empty_columns(rows)


def _layout_rows(layouts: Layouts, labels: Labels) -> Rows:
    rows: list[list[Cell]] = [["Layout", "First cut, from the left (1 is drawn)"]]
    for place, (pattern, *_) in enumerate(layouts, 1):
        pieces = (f"{count} × {name}" for name, count, _ in _pieces(pattern, labels))
        rows.append([place, ", ".join(pieces)])
    return rows


def _second_cut(tables: PlanTables, pattern: SlitPattern, labels: Labels) -> Rows:
    unit, coil = tables.units.length, tables.coils[pattern.coil]
    rows: list[list[Cell]] = [
        ["Second cut", "Passes", f"Thickness ({unit})", f"Knives ({unit} from its edge)", "Strips"]
    ]
    rows += (
        [
            *(label, len(each.thicknesses), tables.rolling(coil, each)),
            *(tables.knife_list(each.knives), tables.strip_list(each.strips)),
        ]
        for label, each in labels.values()
    )
    return rows


def _finished_kg(tables: PlanTables, pattern: SlitPattern, name: str) -> list[float]:
    """Return what a finished coil of an order weighs, in each piece that has it."""
    pieces = [(each.strips, each.parts) for each in pattern.intermediates]
    kg = min(1, pattern.coils) * tables.strip_kg(name, tables.coils[pattern.coil])
    return [
        kg / n for strips, n in [*pieces, (pattern.free_strips, pattern.parts)] if name in strips
    ]


def _range(tables: PlanTables, weights: Sequence[float]) -> Cell:
    ends = sorted({tables.units.mass(end(weights)) for end in (min, max) if weights})
    return "–".join(map(number, ends)) if ends[1:] else next(iter(ends), None)


def _order_rows(tables: PlanTables, patterns: Sequence[SlitPattern], names: Sequence[str]) -> Rows:
    rows: list[list[Cell]] = [["Order", f"Finished coil ({tables.units.weight})", "Due"]]
    for name in names:
        weights = [kg for each in patterns for kg in _finished_kg(tables, each, name)]
        rows.append([name, _range(tables, weights), due_text(tables.orders[name])])
    return detailed(without_empty_columns(rows), [tables.orders[name] for name in names])


def _finished_rows(
    tables: PlanTables, patterns: Sequence[SlitPattern], names: Sequence[str]
) -> Rows:
    """Return the finished coils' weights by coil, if there are several coils and few orders."""
    rows: list[list[Cell]] = [["Coil", *(f"Each {name} ({tables.units.weight})" for name in names)]]
    for each in patterns if patterns[1:] and len(names) <= _MOST_WEIGHT_COLUMNS else ():
        rows.append([each.coil, *(_range(tables, _finished_kg(tables, each, n)) for n in names)])
    return rows


def _coil_rows(tables: PlanTables, setup: Setup, layouts: Layouts, labels: Labels) -> Rows:
    """Return the coils to run. The header names the set-up, as it may go on to another page."""
    units, patterns = tables.units, tables.patterns_of(setup)
    places = {id(pattern): place for place, alike in enumerate(layouts, 1) for pattern in alike}
    header = [f"Coils of set-up {setup.number}", "Layout", f"Width ({units.length})"]
    header += f"Weight ({units.weight})", "Run", "Parts", f"Leftover ({units.length})", "To stock"
    rows: list[list[Cell]] = [[*header]]
    for pattern in patterns:
        coil = tables.coils[pattern.coil]
        again = dict.fromkeys(
            f"{labels[_content(each)][0]} again in {each.parts // pattern.parts}"
            for each in pattern.intermediates
            if each.parts > pattern.parts
        )
        run = tables.run_text(coil.name, pattern.coils)
        if pattern.coils == 1 and coil.thickness:
            run = f"all {tables.length_text(coil.name, 1)}"
        rows.append(
            [
                *(coil.name, places[id(pattern)] if layouts[1:] else None),
                *(units.size(coil.width), units.mass(coil.kg), run),
                "; ".join(filter(None, [tables.parts_text(pattern), *again])) or None,
                units.size(pattern.leftover),
                "yes" if kept_width(pattern.leftover, tables.plan.plant) else None,
            ]
        )
    return detailed(without_empty_columns(rows), [tables.coils[each.coil] for each in patterns])
