"""What a cut list says of its parts' grain, edge banding and groups."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import from_micro, shown, to_micro
from ckp.formats.cutting_list.materials import BETWEEN
from ckp.formats.cutting_list.measure import convert
from ckp.formats.cutting_list.settings import PANEL, given_fields
from ckp.formats.cutting_list.settled import Edges, Settled
from ckp.formats.cutting_list.sheet_layouts import EDGES, SIDES, is_height
from ckp.formats.questions import Location, Question, Unsettled, each_of
from ckp.formats.tables.options import DEDUCT, EDGING, VALUES
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.lengths import Length, parse_length
from ckp.formats.tables.values.ranks import yes_or_no
from ckp.formats.tables.vocabulary import means, mentions, phrase

_BANDED = "yes"
_THICKEST_BAND = 10  # mm
_SIZE_IN_TEXT = re.compile(
    r"(?<![\w.,/])([0-9]+(?:[.,/][0-9]+)?) ?(mm|in\b|\"|(?=x ?[0-9.,]+ ?mm))"
)


def settle_parts(
    orders: Sequence[Table],
    stock: Sequence[Table],
    settings: Mapping[str, Any],
    unit: str,
    reading: Reading,
) -> Settled:
    """Give each row `rotate` and the sizes to cut, with its length along the grain."""
    grained = _grained_materials(stock)
    edges: dict[tuple[Table, int], Edges] = {}
    assumed = 0
    for table in orders:
        own = {row: _edges(table, row, values) for row, values in table.rows}
        _deduct_edging(table, own, unit, reading)
        for row, values in table.rows:
            turns, across = _rotation(table, row, values)
            material = values.get("material") or ""
            if turns is None:
                of_stock = _has_grain(material, grained)
                turns = not (settings.get("grain") or of_stock)
                assumed += turns and of_stock is None
            values["rotate"] = turns
            if across:
                values["length"], values["width"] = values["width"], values["length"]
            if any(own[row]):
                edges[table, row] = own[row][2:] + own[row][:2] if across else own[row]
        _ask_about_sides(table, stock, reading)
        _ask_about_groups(table, settings, reading)
    rows = [values["rotate"] for table in orders for _, values in table.rows]
    said = _said_of_grain(len(rows), rows.count(False), assumed)
    if assumed:
        reading.note("assumed", Location(), f"{said[0].lower()}{said[1:-1]}")
    return Settled(edges, said)


def _said_of_grain(rows: int, fixed: int, assumed: int) -> str:
    if fixed == rows:
        return "No part is turned: its length runs along the grain."
    if not fixed:
        return (
            "Every part may be turned"
            + ", since nothing says that it has a grain" * bool(assumed)
            + "."
        )
    unsaid = f", {assumed:,} of them since nothing says that they have one" * bool(assumed)
    return f"{fixed:,} of {rows:,} rows keep to the grain. The others may be turned{unsaid}."


def _grained_materials(stock: Sequence[Table]) -> set[tuple[str, bool]]:
    """Return the materials of which the stock says whether they have a grain. "" stands for all."""
    stated = set()
    for table in stock:
        for row, values in table.rows:
            has_grain, across = _grain(table, row, values.pop("grain", None))
            if across:
                cause = "a sheet's grain must run along its length. Exchange its two sides"
                raise InputError(f"{table.cell(row, 'grain')}: {cause}")
            if has_grain is not None:
                stated.add((values.get("material") or "", has_grain))
    return stated


def _has_grain(material: str, stated: set[tuple[str, bool]]) -> bool | None:
    """Return whether any stock of the material has a grain, or None if none says."""
    parts = set(material.split(BETWEEN))
    fitting = (
        has for own, has in stated if not (own and material) or parts >= {*own.split(BETWEEN)}
    )
    return max(fitting, default=None)


def _grain(table: Table, row: int, text: str | None) -> tuple[bool | None, bool]:
    """Return whether a cell says that there is a grain, and whether that runs along the width."""
    if text is None or means(text, "as_material"):
        return None, False
    if means(text, "grain_across", "width"):
        return True, True
    has_grain = yes_or_no(text)
    if means(text, "grain_along", "length", "no_grain"):
        has_grain = not means(text, "no_grain")
    if has_grain is None:
        cause = f"{shown(text)} in row {row} is none of yes, no, length and width"
        raise Unsettled(table.question("value", table.headings["grain"].place, cause))
    return has_grain, False


def _rotation(table: Table, row: int, values: dict[str, Any]) -> tuple[bool | None, bool]:
    """Return whether a row may be turned, if it says, and whether its grain is along its width."""
    has_grain, across = _grain(table, row, values.pop("grain", None))
    text, turns = values.pop("rotate", None), None
    if text is not None and not means(text, "as_material"):
        heading = table.headings["rotate"]
        key = re.search(rf"\b{re.escape(text)} ?= ?([^/,;)]+)", heading.text)
        meant = key[1] if key else text
        if (turns := yes_or_no(meant)) is None and not means(meant, "as_material"):
            cause = f"{shown(text)} in row {row} is neither yes nor no"
            raise Unsettled(table.question("value", heading.place, cause))
    # Where the two columns disagree, not turning is safe.
    if has_grain is not None and turns is not False:
        turns = not has_grain
    return turns, across


def _edges(table: Table, row: int, values: dict[str, Any]) -> Edges:
    def band(text: str | None) -> str:
        if text is None or yes_or_no(text) is False or means(text, "no_grain"):
            return ""
        return _BANDED if yes_or_no(text) else text

    edges, summary = (
        [band(values.pop(key, None)) for key in EDGES],
        band(values.pop("edging", None)),
    )
    if summary and not any(edges):
        counts = {side: int(n) for n, side in re.findall(r"\b([012]) ?([lws])\b", phrase(summary))}
        if means(summary, "all_edges"):
            counts = {"l": 2, "w": 2}
        long, short = counts.get("l", 0), counts.get("w", counts.get("s", 0))
        edges = [_BANDED * (count > n) for count in (long, short) for n in (0, 1)]
    return tuple(edges)


def _deduct_edging(table: Table, edges: Mapping[int, Edges], unit: str, reading: Reading) -> None:
    """Ask whether sizes that may include the banding do, and take it off if so."""
    finished = any(mentions(table.headings[side].text, "finished_size") for side in SIDES)
    answer, stated = reading.options[EDGING], "edging_included" in table.headings
    rows = [
        (row, values)
        for row, values in table.rows
        if values.pop("edging_included", not stated and (finished or answer == DEDUCT))
        and any(edges[row])
    ]
    if rows and not answer:
        where = table.sheet.where(*(row for row, _ in rows))
        text = "these sizes may include the edge banding, whose thickness would have to come off"
        reading.ask(Question("value", where, text, each_of(EDGING, VALUES[EDGING])))
    for row, values in rows if answer == DEDUCT else ():
        # A band along the length adds to the width.
        for side, text in zip(("width", "width", "length", "length"), edges[row], strict=True):
            if text and (thickness := _thickness(text)) is None:
                cause = f"the edging {shown(text)} names no thickness, such as 2 mm"
                raise InputError(f"{table.sheet.where(row)}: {cause}")
            if text and thickness:
                values[side] = from_micro(
                    to_micro(values[side]) - to_micro(convert(thickness, unit))
                )


def _thickness(text: str) -> Length | None:
    sizes = (
        parse_length(f"{n.replace(',', '.')} {u or 'mm'}") for n, u in _SIZE_IN_TEXT.findall(text)
    )
    thin = [size for size in sizes if size and size.to("mm") <= _THICKEST_BAND]
    return min(thin, key=lambda size: size.to("mm"), default=None)


def _ask_about_sides(table: Table, stock: Sequence[Table], reading: Reading) -> None:
    """Settle which side runs along the grain, in a list of widths and heights."""
    first, second = (table.headings[side] for side in SIDES)
    by_height = is_height(second.text) and mentions(first.text, "width") and first.rank >= 0
    if not by_height or all(table.values("rotate")):
        return
    both = [(first.place, second.place), (second.place, first.place)]
    answers = [table.read_as("length", x) + table.read_as("width", y) for x, y in both]
    if not stock:
        text = f"{shown(first.text)} runs along the first side of the stock's size"
        reading.note("assumed", table.where(), text, answers[1])
    elif not all(is_height(each.headings["width"].text) for each in stock):
        text = "some parts may not be turned. Say which side runs along the stock's length"
        reading.ask(Question("field", table.where(), text, answers))


def _ask_about_groups(table: Table, settings: Mapping[str, Any], reading: Reading) -> None:
    if table.values("group") and not given_fields(settings, PANEL):
        text = (
            "the parts of a group would be cut from panels of their own, for which no rule is "
            "given, such as a border. If the groups are only labels, ignore them"
        )
        reading.ask(table.question("field", table.headings["group"].place, text))
