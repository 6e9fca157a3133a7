"""The rows as they were read, each column's meaning and unit, and the questions and warnings."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.terminal import cell, shorten
from ckp.formats.questions import Flag, Question
from ckp.formats.sheets.sheet import letters, plain_text
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.options import (
    CONDITION,
    IGNORE,
    MATERIAL_PART,
    UNIT,
    options_from,
    read_options,
)
from ckp.formats.tables.preview import column_uses, plain_value, shown_unit
from ckp.formats.tables.table import Table
from ckp.formats.tables.values import dates, gauges, numerals
from ckp.kinds.kind import AnyPlanKind
from ckp.web.inputs import ReadInputs, read
from ckp.web.pages.form import Form, Query, View, picked
from ckp.web.wording import GENERAL, field_label
from ckp.web.work import Work

_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS, _LONGEST_CELL = 1000, 200, 20_000, 60
_OFFERED: dict[str, Sequence[str]] = {
    "--units": ("mm,kg", "mm,t", "mm,kg,m", "cm,kg", "m,kg", "in,lb", "in,lb,ft", "ft,lb"),
    "--decimal": list(numerals.MARKS),
    "--dates": list(dates.ORDERS),
    "--gauge": [*gauges.table_names(), gauges.NO_TABLE],
    "--encoding": ("utf-8", *(f"cp{page}" for page in range(1250, 1259))),
}


class ShownColumn(NamedTuple):
    """A column with its field or other `meaning`, its `unit` as found, and the `units` on offer."""

    place: int
    title: str
    meaning: str
    unit: str
    units: Sequence[str]


def view(work: Work, query: Query) -> View:
    found, kind = read(work.inputs), work.inputs.kind
    given = {answer.flag: answer.value for answer in work.inputs.answers}
    general = [
        (flag[2:], label, own := given.get(flag, ""), dict.fromkeys(["", *_OFFERED[flag], own]))
        for flag, label in GENERAL.items()
        if flag != "--dates" or kind.has_dates
    ]
    units = kind.units(found.problem) if found.problem and not kind.has_own_unit else ("mm", "kg")
    grids = [_grid(*pair, units, kind) for pair in _tables(found)]
    values = {"read": found, "doubts": _doubts(found), "grids": grids, "general": general}
    notes = [note for note in dict.fromkeys(found.log.notes) if note not in found.left_out]
    return View("columns", values | {"notes": notes})


def change(work: Work, form: Form) -> Work:
    found, answers = read(work.inputs), list(work.inputs.answers)
    gone, new = [], list[Flag]()
    if form.action == "forget":
        gone = [picked(answers, form.argument())] if form.argument() else answers
    elif form.action == "answer":
        new += picked(picked(_doubts(found), form.argument()).ways, form.argument(2))
    elif form.action == "accept":
        new += (a for each in found.questions if isinstance(each, Question) for a in each.ways[0])
    for index, (columns, table) in enumerate(_tables(found)):
        for column in _columns(columns, table):
            meaning = form.text(f"meaning-{index}-{column.place}") or column.meaning
            unit = form.text(f"unit-{index}-{column.place}")
            if meaning != column.meaning or unit:
                gone = gone + [a for a in answers if _concerns(a, columns, column.place, meaning)]
                new.append(_choice(columns, column.place, meaning, unit))
    given = {answer.flag: answer for answer in answers}
    for flag in GENERAL:
        before = given.get(flag, Flag(flag, ""))
        if (value := form.fields.get(flag[2:], before.value)) != before.value:
            gone, new = [*gone, before], new + [Flag(flag, value)] * bool(value)
    new += (condition := [Flag("--where", form.text("where"))] * bool(form.text("where")))
    read_options(options_from(new))  # refuses what no flag could say
    inputs = work.inputs.with_answers([*(each for each in answers if each not in gone), *new])
    if condition and read(inputs).is_idle(*condition):
        raise InputError(f"no table has the column that {fields.shown(form.text('where'))} names")
    return work.with_inputs(inputs)


def _doubts(found: ReadInputs) -> list[Question]:
    every = dict.fromkeys([*found.questions, *found.log.doubts])
    return [Question(each) if isinstance(each, str) else each for each in every]


def _tables(found: ReadInputs) -> list[tuple[Columns, Table | None]]:
    """Return each table's columns, and the table too if its rows could be read."""
    tables = {id(table.columns): table for table in found.log.tables}
    opened = sorted(found.log.opened, key=lambda columns: columns.layout.side)
    return [(columns, tables.get(id(columns))) for columns in opened]


def _columns(columns: Columns, table: Table | None) -> Iterator[ShownColumn]:
    if table:
        uses = column_uses(table)
    else:
        uses = dict.fromkeys({*columns.unread(), *columns.places}, (None, None, None))
        for each in (*columns.header.found, *columns.headings.values()):
            uses[each.place] = each.column.key, each.unit, each.source
        for use in (UNIT, MATERIAL_PART):
            uses |= dict.fromkeys(columns.used_for(use), (use, None, None))
    for at, (meaning, unit, source) in sorted(uses.items())[:_MOST_COLUMNS]:
        field = columns.layout.fields.get(meaning or "")
        units = dict.fromkeys(each.name for each in ((field and field.units) or {}).values())
        unit = f"{unit} (assumed)" if source == "assumed" else unit or ""
        yield ShownColumn(
            at, columns.header.titles.get(at, ""), meaning or IGNORE, unit, list(units)
        )


def _concerns(answer: Flag, columns: Columns, at: int, meaning: str) -> bool:
    """Return whether the answer says what this column is, or gives its meaning to another."""
    own = read_options({}, options_from([answer])).choices
    return any(
        place == at or choice.field.partition("(")[0].strip() == meaning in columns.layout.fields
        for choice, place in columns.placed
        if choice in own and choice.field != CONDITION
    )


def _choice(columns: Columns, at: int, meaning: str, unit: str) -> Flag:
    if meaning in (IGNORE, MATERIAL_PART):
        return columns.answer("--ignore-column" if meaning == IGNORE else "--material-column", at)
    units = {column.key: column.units for column in columns.layout.columns} | {UNIT: None}
    suits = unit in (picked(units, meaning) or ())
    return columns.read_as(f"{meaning} ({unit})" if suits else meaning, at)


def _grid(
    columns: Columns, table: Table | None, units: tuple[str, str], kind: AnyPlanKind
) -> dict[str, Any]:
    """Return a table to show: each cell as it stands, and its value where that differs."""
    shown = list(_columns(columns, table))
    offered = [IGNORE, *columns.layout.fields, UNIT]
    meanings = {key: field_label(key) for key in offered} | {
        **kind.column_labels(columns.layout.side)
    }
    values = dict(table.rows) if table else {}
    sizes = {c.meaning: shown_unit(table, c.meaning, units) for c in shown} if table else {}

    def pair(text: str, row: int, key: str) -> tuple[str, str]:
        if (value := plain_value(values.get(row, {}).get(key))) is None:
            return shorten(text, _LONGEST_CELL), ""
        unit, size = sizes[key]
        value = round(value / size, 6) if size != 1 else value
        said = ("yes" if value else "no") if isinstance(value, bool) else cell(value)
        same = text == said.replace(",", "") or text == value
        read_as = "" if same else f"{shorten(said, _LONGEST_CELL)} {unit}"
        return shorten(text, _LONGEST_CELL), read_as

    rows = [
        (row, [pair(plain_text(cells.get(c.place)), row, c.meaning) for c in shown])
        for row, cells in columns.lines[: min(_MOST_ROWS, _MOST_CELLS // (len(shown) or 1))]
    ]
    return {
        **{"name": columns.layout.name, "source": columns.sheet.where(), "is_read": bool(table)},
        **{"columns": [(letters(each.place), each) for each in shown], "meanings": meanings},
        **{"rows": rows, "total": len(columns.lines)},
    }
