"""The printable sheet of one set-up: its knives, its coils, and what they become."""

import math
from collections.abc import Iterator, Mapping, Sequence

from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.report import page
from ckp.report.drawing.shapes import Bracket, Part, Segment
from ckp.report.drawing.svg import draw
from ckp.report.slitting.tables import (
    PlanTables,
    due_text,
    labelled,
    with_details,
    without_empty_columns,
)
from ckp.steel.result import Setup, SlitPattern, orders_in
from ckp.steel.rules import SLACK, kept_width


def setup_sheet(tables: PlanTables, setup: Setup) -> Iterator[str]:
    units, patterns = tables.units, tables.patterns_of(setup)
    facts: list[tuple[str, Cell]] = [
        ("Grade", setup.grade),
        ("Thickness", setup.thickness and units.size_text(setup.thickness)),
        ("Coils to run", sum(math.ceil(each.coils * (1 - SLACK)) for each in patterns)),
        ("Weight to run", units.mass_text(tables.weight_of(setup))),
        ("Knives to move", f"{setup.knives_moved} of {len(setup.knives)}"),
    ]
    yield page.figures(fact for fact in facts if fact[1] is not None)
    knives = tables.knife_list(setup.knives)
    yield page.tag("p", f"Knives, in {units.length} from the left edge: {knives}", "knives")
    if kerf := tables.plan.plant.kerf:
        yield page.tag(
            "p", f"A cut between two pieces takes {units.size_text(kerf)}, to the right."
        )
    # Numbered afresh on each sheet, so that no two of its orders share a colour.
    names = dict.fromkeys(name for pattern in patterns for name in orders_in(pattern))
    colours = {name: colour for colour, name in enumerate(names)}
    layouts = tables.layouts_of(setup)
    for index, alike in enumerate(layouts, 1):
        heading = page.tag("h3", f"Layout {index} of {len(layouts)}") * (len(layouts) > 1)
        yield page.together(heading, pattern_svg(tables, alike[0], colours))
        yield page.rows(_coil_rows(tables, alike))
        yield page.rows(_first_cut(tables, alike[0]))
        if alike[0].intermediates:
            yield page.rows(_second_cut(tables, alike[0]))
    if len((orders := _order_rows(tables, list(names)))[0]) > 1:
        yield page.rows(orders)


def pattern_svg(tables: PlanTables, pattern: SlitPattern, colours: Mapping[str, int]) -> str:
    size, plant = tables.units.size, tables.plan.plant

    def strips(counts: Mapping[str, int]) -> list[Segment]:
        return [
            Segment("item", size(tables.orders[name].width), name, count, colours[name])
            for name, count in counts.items()
        ]

    def kerfs(pieces: int) -> list[Segment]:
        """Each is too thin to see, so they are drawn as one."""
        return [Segment("loss", size((pieces - 1) * plant.kerf), "kerf")] * (plant.kerf > 0)

    trim = Segment("trim", size(plant.edge_trim), "edge trim")
    loss = Segment("loss", size(plant.intermediate_loss / 2), "second-cut scrap")
    parts: list[Part] = [
        Bracket(
            f"{label} to {tables.units.size_text(each.thicknesses[-1])}",
            [
                *(loss, *strips(each.strips), *kerfs(sum(each.strips.values()))),
                *(Segment("padding", size(each.padding)), loss),
            ],
        )
        for label, each in labelled(pattern)
    ]
    label = "back to stock" * _is_kept(tables, pattern)
    parts += strips(pattern.free_strips)
    parts += kerfs(len(pattern.intermediates) + sum(pattern.free_strips.values()))
    parts.append(Segment("leftover", size(pattern.leftover), label))
    return draw([trim, *parts, trim], f"Slitting pattern for {pattern.coil}")


def _is_kept(tables: PlanTables, pattern: SlitPattern) -> bool:
    return kept_width(pattern.leftover, tables.plan.plant) > 0


def _order_rows(tables: PlanTables, names: Sequence[str]) -> Rows:
    orders = [tables.orders[name] for name in names]
    rows: list[list[Cell]] = [["Order", "Due"], *([o.name, due_text(o)] for o in orders)]
    return with_details(without_empty_columns(rows), orders)


def _coil_rows(tables: PlanTables, patterns: Sequence[SlitPattern]) -> Rows:
    units = tables.units
    header = ["Coil", f"Width ({units.length})", f"Weight ({units.weight})", "Run", "Parts"]
    rows: list[list[Cell]] = [
        [
            *header,
            f"Leftover ({units.length})",
            "To stock",
            f"A finished coil weighs ({units.weight})",
        ]
    ]
    for pattern in patterns:
        coil, length = tables.coils[pattern.coil], min(1, pattern.coils)
        pieces = [(each.strips, each.parts) for each in pattern.intermediates]
        weights = dict.fromkeys(
            f"{name}: {number(units.mass(length * tables.strip_kg(name, coil) / parts))}"
            for strips, parts in [*pieces, (pattern.free_strips, pattern.parts)]
            for name in strips
        )
        run = tables.run_text(coil.name, pattern.coils)
        if coil.thickness and not pattern.coils % 1:
            run += f" of {tables.length_text(coil.name, 1)}"
        again = [
            f"{label} again in {each.parts // pattern.parts}"
            for label, each in labelled(pattern)
            if each.parts > pattern.parts
        ]
        cuts = "; ".join(filter(None, [tables.parts_text(pattern), *again])) or None
        sizes = (units.size(coil.width), units.mass(coil.kg))
        leftover = (units.size(pattern.leftover), "yes" if _is_kept(tables, pattern) else None)
        rows.append([coil.name, *sizes, run, cuts, *leftover, "; ".join(weights)])
    return with_details(without_empty_columns(rows), [tables.coils[each.coil] for each in patterns])


def _first_cut(tables: PlanTables, pattern: SlitPattern) -> Rows:
    size, unit = tables.units.size, tables.units.length
    pieces = [(label, 1, each.width, "the mill") for label, each in labelled(pattern)]
    pieces += [
        (name, count, tables.orders[name].width, "finished strips")
        for name, count in pattern.free_strips.items()
    ]
    rows: list[list[Cell]] = [
        ["First cut", "Count", f"Width ({unit})", f"From ({unit})", f"To ({unit})", "Goes to"]
    ]
    start, kerf = tables.plan.plant.edge_trim, tables.plan.plant.kerf
    for name, count, width, goes in pieces:
        end = start + count * (width + kerf) - kerf
        rows.append([name, count, size(width), size(start), size(end), goes])
        start = end + kerf
    return rows


def _second_cut(tables: PlanTables, pattern: SlitPattern) -> Rows:
    unit, coil = tables.units.length, tables.coils[pattern.coil]
    rows: list[list[Cell]] = [
        ["Second cut", "Passes", f"Thickness ({unit})", f"Knives ({unit} from its edge)", "Strips"]
    ]
    rows += (
        [
            *(label, len(each.thicknesses), tables.rolling(coil, each)),
            *(tables.knife_list(each.knives), tables.strip_list(each.strips)),
        ]
        for label, each in labelled(pattern)
    )
    return without_empty_columns(rows)
