"""From the chosen sheets to tables of clean values, with all the rest accounted for."""

from collections.abc import Mapping, Sequence

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Unsettled, letters, some
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.headers.choices import applies
from ckp.formats.tables.headers.columns import open_table
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.stated_units import find_units
from ckp.formats.tables.options import CONDITION, FIELD, IGNORE, MATERIAL_PART
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.row_kinds import RowKinds
from ckp.formats.tables.rows import check_field_counts, read_rows, spread_merged_cells
from ckp.formats.tables.selection import choose_rows
from ckp.formats.tables.sheet_choice import ask_about_sheets
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.judgement import ask_about_columns
from ckp.formats.tables.unread.states import ask_about_states

_USES = {IGNORE: "ignore", CONDITION: "choose rows by", MATERIAL_PART: "add to the material"}


def read_tables(
    sheets: Mapping[TableLayout, Sequence[Sheet]], reading: Reading
) -> list[list[Table]]:
    """Return each layout's tables: one for each of its sheets, of which one must have rows."""
    sides = [[open_table(each, layout, reading) for each in own] for layout, own in sheets.items()]
    tables = [table for own in sides for table in own]
    _refuse_idle_choices(tables, [*sheets], reading)
    if reading.log.questions:  # about the headers, without which no row can be read
        raise Unsettled(*reading.log.questions)
    ask_about_sheets(tables, reading)
    kinds = {}
    for table in tables:
        spread_merged_cells(table)
        kinds[table] = RowKinds(table, reading)
        kinds[table].skip_harmless()
        table.cells = dict(table.lines)
    choose_rows(tables, reading)
    for own in filter(None, sides):
        if sum(len(table.lines) for table in own) > (most := own[0].layout.most_rows):
            raise InputError(f"{own[0].sheet.where()}: the table has more than {most:,} rows")
    for table in tables:
        check_field_counts(table, reading)
        kinds[table].settle_doubtful()
        ask_about_states(table, reading)
        find_units(table, reading)
    ask_about_columns(tables, reading)
    for table in tables:
        _note_columns(table, reading)
        read_rows(table, kinds[table].records(), reading)
    for own in sides:
        if own and not any(table.rows for table in own):
            what = "rows" if own[0].layout.name == "stock" else own[0].layout.name
            place = "among the chosen rows" if any(t.left_out for t in own) else "below the header"
            raise InputError(f"{own[0].sheet.where()}: there are no {what} {place}")
    return sides


def _note_columns(table: Table, reading: Reading) -> None:
    def titles(places: Sequence[int]) -> list[str]:
        return [table.title(at) or letters(at) for at in places]

    used, where = table.chosen(CONDITION, MATERIAL_PART), table.sheet.where()
    if unread := [at for at in table.unread() if at not in used]:
        reading.note("carried", where, f"columns not used for planning: {some(titles(unread), 20)}")
    if (demand := table.headings.get("demand")) and demand.joined:
        factors = map(shown, titles([demand.place, *demand.joined]))
        reading.note("assumed", where, f"the demand is {' × '.join(factors)}")


def _refuse_idle_choices(
    tables: Sequence[Table], layouts: Sequence[TableLayout], reading: Reading
) -> None:
    """Refuse a choice that names no field or no column, since the user meant something by it."""
    applied = {*reading.options.standing, *(choice for each in tables for choice, _ in each.placed)}
    for choice in reading.options.choices:
        if choice.option == FIELD and not any(applies(choice, layout) for layout in layouts):
            keys = dict.fromkeys(key for layout in layouts for key in layout.fields)
            raise InputError(
                f"no field is named {shown(choice.value)}{fields.suggestion(choice.value, keys)}. "
                "Write FIELD=HEADER"
            )
        if choice.header and choice not in applied:
            use = _USES.get(choice.option, f"read as {shown(choice.value)}")
            titles = some([title for each in tables for title in each.header.titles.values()], 30)
            raise InputError(
                f"no table has a column {shown(choice.header)} to {use}. There are {titles}"
            )
