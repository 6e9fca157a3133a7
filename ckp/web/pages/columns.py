"""The rows as they were read, each column's meaning and unit, and the questions."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.terminal import cell, shorten
from ckp.formats.questions import Answer, Choice, letters
from ckp.formats.sheets.sheet import plain_text
from ckp.formats.tables.options import (
    CONDITION,
    FIELD,
    IGNORE_OTHERS,
    MATERIAL_PART,
    ON,
    UNIT,
    VALUES,
    parse_choice,
)
from ckp.formats.tables.table import Table
from ckp.formats.tables.values import gauges
from ckp.kinds.kind import AnyPlanKind
from ckp.report.preview import column_uses, plain_value, shown_unit
from ckp.web.inputs import read
from ckp.web.pages.form import Form, Query, View, picked
from ckp.web.wording import GENERAL, NOT_USED, field_label
from ckp.web.work import Work

_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS, _LONGEST_CELL = 1000, 200, 20_000, 60
_OFFERED: dict[str, Sequence[str]] = {
    **VALUES,
    "units": ("mm,kg", "mm,t", "mm,kg,m", "cm,kg", "m,kg", "in,lb", "in,lb,ft", "ft,lb"),
    "gauge": [*gauges.table_names(), gauges.NO_TABLE],
    "encoding": ("utf-8", *(f"cp{page}" for page in range(1250, 1259))),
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
    given = {answer.option: answer.value for answer in work.inputs.answers}
    general = [
        (option, label, own := given.get(option, ""), dict.fromkeys(["", *_OFFERED[option], own]))
        for option, label in GENERAL.items()
        if option != "dates" or kind.has_dates
    ]
    units = kind.units(found.problem) if found.problem and not kind.has_own_unit else ("mm", "kg")
    grids = [_grid(table, units, kind) for table in found.log.tables]
    return View("columns", {"read": found, "grids": grids, "general": general})


def change(work: Work, form: Form) -> Work:
    found, answers = read(work.inputs), list(work.inputs.answers)
    gone, new = [], list[Choice]()
    if form.action == "forget":
        gone = [picked(answers, form.argument())] if form.argument() else answers
    elif form.action == "answer":
        new += picked(picked(found.questions, form.argument()).answers, form.argument(2))
    elif form.action == "accept":
        new += (choice for each in found.questions if each.offered for choice in each.answers[0])
    elif form.action == "harmless":
        new.append(Choice(IGNORE_OTHERS, ON))
    for index, table in enumerate(found.log.tables):
        for column in _columns(table):
            meaning = form.text(f"meaning-{index}-{column.place}") or column.meaning
            unit = form.text(f"unit-{index}-{column.place}")
            if meaning != column.meaning or unit:
                gone = [*gone, *_concerning(table, column.place, meaning)]
                new += _answer(table, column.place, meaning, unit)
    given = {answer.option: answer for answer in answers}
    for option in GENERAL:
        before = given.get(option, Choice(option))
        if (value := form.fields.get(option, before.value)) != before.value:
            gone, new = [*gone, before], new + ([parse_choice(option, value)] if value else [])
    new += (condition := [parse_choice(CONDITION, text) for text in [form.text("where")] if text])
    inputs = work.inputs.with_answers([*(each for each in answers if each not in gone), *new])
    if condition and read(inputs).is_idle(*condition):
        raise InputError(f"no table has the column that {fields.shown(form.text('where'))} names")
    return work.with_inputs(inputs)


def _columns(table: Table) -> Iterator[ShownColumn]:
    for at, (meaning, unit, source) in sorted(column_uses(table).items())[:_MOST_COLUMNS]:
        field = table.layout.fields.get(meaning or "")
        units = dict.fromkeys(each.name for each in ((field and field.units) or {}).values())
        unit = f"{unit} (assumed)" if source == "assumed" else unit or ""
        meaning = "condition" if meaning == CONDITION else meaning or NOT_USED
        yield ShownColumn(at, table.title(at), meaning, unit, list(units))


def _concerning(table: Table, at: int, meaning: str) -> Iterator[Choice]:
    """Yield the choices that say what this column is, or give its meaning to another."""
    for choice, place in table.placed:
        same = choice.option == FIELD and choice.value.partition("(")[0].strip() == meaning != UNIT
        if choice.option != CONDITION and (place == at or same):
            yield choice


def _answer(table: Table, at: int, meaning: str, unit: str) -> Answer:
    if meaning in (NOT_USED, MATERIAL_PART):
        return table.ignore(at) if meaning == NOT_USED else table.answer(MATERIAL_PART, at)
    units = {field.key: field.units for field in table.layout.columns} | {UNIT: None}
    suits = unit in (picked(units, meaning) or ())
    return table.read_as(f"{meaning} ({unit})" if suits else meaning, at)


def _grid(table: Table, units: tuple[str, str], kind: AnyPlanKind) -> dict[str, Any]:
    """Return a table to show: each cell as it stands, and its value where that differs."""
    shown = list(_columns(table))
    offered = [NOT_USED, *table.layout.fields, UNIT]
    meanings = {key: field_label(key) for key in offered} | {
        **kind.column_labels(table.layout.side)
    }
    values = dict(table.rows)
    sizes = {c.meaning: shown_unit(table, c.meaning, units) for c in shown}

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
        for row, cells in table.lines[: min(_MOST_ROWS, _MOST_CELLS // (len(shown) or 1))]
    ]
    return {
        **{"name": table.layout.name, "source": table.sheet.where(), "is_read": table.is_read},
        **{"columns": [(letters(each.place), each) for each in shown], "meanings": meanings},
        **{"rows": rows, "total": len(table.lines)},
    }
