"""Columns of a cutting list that tell apart what would be cut from one bar."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ckp.formats.questions import Question
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.headers.titles import CHOSEN
from ckp.formats.tables.options import MATERIAL_PART
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import (
    UnreadColumn,
    is_trait,
    some,
    unread_column,
    unread_columns,
)
from ckp.formats.tables.values.sections import section_in
from ckp.formats.tables.vocabulary import mentions, phrases, words

TableColumn = tuple[Table, UnreadColumn]
# What a cell says of its row's material, given the row's length.
Trait = Callable[[str, float], str]


def question_sections(orders: Sequence[Table], stock: Sequence[Table], reading: Reading) -> None:
    columns = [(table, unread) for table in (*orders, *stock) for unread in _candidates(table)]
    for table, unread in columns:
        alike = [(table, unread)]
        if unread.key and not unread.is_name:
            alike = [(other, twin) for other, twin in columns if twin.key == unread.key]
        in_both = len({other.columns.layout.side for other, _ in alike}) > 1
        if _is_suspect(table, unread, in_both) and _divides(alike, _whole):
            raise _question(
                alike, "this differs between rows that would be cut from the same stock"
            )
        if not (unread.is_name or unread.naming or unread.unknown) or unread.numbers:
            continue
        if _divides([(table, unread)], section_in):
            raise _question(alike, "this gives unlike sections, which would be cut from one bar")
        if (unread.is_name or unread.naming) and _divides([(table, unread)], _shape):
            shapes = _question(alike, "this names unlike shapes, which may be cut from one bar")
            reading.log.warn(Question(shapes.cause, *reversed(shapes.ways)))


def warn_of_gaps(table: Table, reading: Reading) -> None:
    """Warn of a material column that states each value once, perhaps for the rows below too."""
    columns = table.columns
    for at in columns.used_for(MATERIAL_PART):
        texts = [text_of(cells.get(at)) for _, cells in columns.lines]
        stated = [text for text in texts if text]
        if "" in texts and texts[0] and len(set(stated)) == len(stated):
            reading.log.warn(
                f"{columns.where(at)}: the rows that leave this empty are planned as one material "
                "of their own. If an empty cell stands for the one above, fill it in"
            )


def _candidates(table: Table) -> Iterator[UnreadColumn]:
    """Yield the unread columns, the names, and a Width that the Length has taken the place of."""
    columns, name = table.columns, table.headings.get("name")
    found = {unread.place: unread for unread in unread_columns(columns)}
    more = [at for at, heading in columns.displaced.items() if heading.column.key == "width"]
    for at in [*more, *([name.place] if name and name.rank != CHOSEN else [])]:
        found.setdefault(at, unread_column(columns, at))
    return (unread for unread in found.values() if unread.texts)


def _is_suspect(table: Table, unread: UnreadColumn, in_both: bool) -> bool:
    if unread.place in table.columns.displaced:
        return mentions(unread.title, "width")
    if unread.is_name and unread not in unread_columns(table.columns):
        return False
    sized = mentions(unread.title, "diameter", "width") or re.search("[⌀∅]", unread.title)
    # Descriptions such as "Oak leg" all differ, and add nothing to a material column.
    named = unread.names_materials and not (unread.naming and "material" in table.headings)
    sectioned = unread.gives_sections and not unread.is_name
    shared = in_both and unread.unknown and not unread.numbers
    return bool(sized and unread.numbers) or is_trait(unread) or shared or named or sectioned


def _whole(text: str, length: float) -> str:
    return "".join(words(text)) if re.search("[^0-9.,]", text) else text.replace(",", ".")


def _shape(text: str, length: float) -> str:
    return " ".join(sorted(phrases("shapes").intersection(words(text))))


def _divides(columns: Sequence[TableColumn], trait: Trait) -> bool:
    """Return whether rows of one material and group differ in the columns."""
    together: dict[object, set[str]] = defaultdict(set)
    for table, unread in columns:
        cells = dict(table.columns.lines)
        for row, values in table.rows:
            kind = values.get("material"), values.get("group") if len(columns) == 1 else None
            text = text_of(cells[row].get(unread.place))
            if said := trait(text, values.get("width", (0,))[0]):
                together[kind].add(said)
    return any(len(texts) > 1 for texts in together.values())


def _question(columns: Sequence[TableColumn], cause: str) -> Question:
    table, unread = columns[0]
    values = list(dict.fromkeys(text for _, each in columns for text in each.values))
    return Question(
        f"{table.columns.where(unread.place)}: {cause}: {some(values)}",
        tuple(each.columns.answer("--material-column", twin.place) for each, twin in columns),
        tuple(
            each.columns.read_as("name", twin.place)
            if twin.is_name
            else each.columns.ignore(twin.place)
            for each, twin in columns
        ),
    )
