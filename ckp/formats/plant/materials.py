"""Unread columns that may be the grade or the thickness, or may tell one steel from another."""

import re
from collections.abc import Hashable, Iterator, Sequence

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Question
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.headers.titles import heading_of
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import UnreadColumn, is_trait, unread_columns, values_by_class
from ckp.formats.tables.vocabulary import mentions, words
from ckp.steel.rules import grade_key

# In millimetres, or as a gauge number.
_THICKEST = 40


def question_materials(orders: Table | None, coils: Table | None) -> None:
    for table, other in ((orders, coils), (coils, orders)):
        if table is None:
            continue
        theirs = list(unread_columns(other.columns)) if other else []
        keys = ((_could_be(e, table, other, theirs), e) for e in unread_columns(table.columns))
        if candidates := [(key, unread) for key, unread in keys if key]:
            key, unread = max(candidates, key=lambda pair: _likeness(pair[0], pair[1], other))
            cause = f"the sheet has no {key}, and this column could well be it"
            way = table.columns.read_as(key, unread.place)
            unlikely = not any(_likeness(key, unread, other)[:3])
            raise table.columns.doubt(unread.place, cause, way, unlikely=unlikely)
        if other and "grade" in other.headings and "grade" not in table.headings:
            _question_title(table, other)
    if orders and coils:
        for pair in _dividing(orders, coils):
            as_grade = tuple(
                table.columns.read_as("grade", at)
                for table, unread in zip((orders, coils), pair, strict=True)
                for at in (*_grade_places(table), unread.place)
            )
            both = (orders.columns.ignore(pair[0].place), coils.columns.ignore(pair[1].place))
            cause = "both sheets have this column, and it tells their steel apart"
            raise Question(f"{orders.columns.where(pair[0].place)}: {cause}", as_grade, both)


def _grade_places(table: Table) -> tuple[int, ...]:
    grade = table.headings.get("grade")
    return (grade.place, *grade.joined) if grade else ()


def _likeness(key: str, unread: UnreadColumn, other: Table | None) -> tuple[bool, bool, bool, int]:
    """Rank a column: it names materials, has the other table's values, and is not of names."""
    places = [*other.columns.places, *other.columns.unread()] if other else []
    held = {text.casefold() for at in places if other for text in other.columns.texts(at)}
    shared = any(text.casefold() in held for text in unread.values)
    names = key == "grade" and len(unread.values) == len(unread.texts) > 2
    typical = unread.names_materials if key == "grade" else any(each % 1 for each in unread.numbers)
    return typical, shared, not names, -len(unread.values)


def _could_be(
    unread: UnreadColumn, table: Table, other: Table | None, theirs: list[UnreadColumn]
) -> str | None:
    """Return the field that the table lacks, if the column has the looks of it."""
    unknown = [each for each in theirs if each.unknown]
    shared = unread.unknown and any(each.key == unread.key for each in unknown)
    if "thickness" not in table.headings:
        known = other is None or "thickness" in other.headings
        borne_out = shared or known or any(map(_like_thicknesses, unknown))
        if _like_thicknesses(unread) and (borne_out or any(each % 1 for each in unread.numbers)):
            return "thickness"
        if unread.gives_sections and unread.unknown and known:
            return "thickness"
    if "grade" in table.headings:
        return None
    if unread.names_materials and (
        unread.unknown or len(_grades(other, theirs) | _keys(unread)) > 1
    ):
        return "grade"
    known = other is None or "grade" in other.headings
    if unread.unknown and not unread.numbers:
        return "grade" if known or any(not each.numbers for each in unknown) else None
    # A grade may be a number, such as 1008 or 350.
    return "grade" if shared and not mentions(unread.title, "length", "weight") else None


def _keys(unread: UnreadColumn) -> set[str]:
    return set(map(grade_key, unread.texts))


def _grades(table: Table | None, columns: list[UnreadColumn]) -> set[str]:
    """Return the materials that a table names, in its grade column or elsewhere."""
    named = {grade_key(values.get("grade")) for _, values in table.rows} if table else set()
    return named.union(*(_keys(unread) for unread in columns if unread.names_materials)) - {""}


def _like_thicknesses(unread: UnreadColumn) -> bool:
    numbers = unread.numbers if unread.unknown and not unread.counts_rows else []
    return bool(numbers) and min(numbers) > 0 and max(numbers) <= _THICKEST


def _dividing(orders: Table, coils: Table) -> Iterator[tuple[UnreadColumn, UnreadColumn]]:
    """Yield the columns of both sheets by which an order differs from a coil of its grade."""
    theirs = {unread.key: unread for unread in unread_columns(coils.columns)}
    for unread in unread_columns(orders.columns):
        twin = theirs.get(unread.key)
        if twin is None or not (is_trait(unread) or (unread.unknown and not unread.numbers)):
            continue
        named = heading_of(unread.title, orders.columns.layout.columns)
        if named and (
            named.column.key != "grade" or (unread.numbers and not unread.names_materials)
        ):
            continue  # a gauge beside a thickness, or a material's number in the books
        wanted, held = _values_by_grade(orders, unread), _values_by_grade(coils, twin)
        if any(held[grade] and len(values | held[grade]) > 1 for grade, values in wanted.items()):
            yield unread, twin


def _values_by_grade(table: Table, unread: UnreadColumn) -> dict[Hashable, set[str]]:
    grades = ((row, grade_key(values.get("grade"))) for row, values in table.rows)
    return values_by_class(table.columns, unread, grades)


def grades_from_titles(tables: Sequence[Table], others: Sequence[Table], reading: Reading) -> None:
    """Take the titles of several sheets with no grades as theirs, if the other table has one."""
    known = {grade_key(values.get("grade")) for table in others for _, values in table.rows}
    bare = [table for table in tables if "grade" not in table.headings]
    if len(tables) > 1 and any(grade_key(table.sheet.title) in known for table in bare):
        for table in bare:
            table.take_title_as("grade", reading)


def _question_title(table: Table, other: Table) -> None:
    """Refuse a title such as "Grade: S355" that belies the grade taken from the other sheet."""
    theirs = {grade_key(values.get("grade")) for _, values in other.rows}
    for row, cells in table.asides:
        label, *stated = re.split(r"\s*[:\t]\s*", "\t".join(map(text_of, cells.values())))
        named = heading_of(label, table.columns.layout.columns)
        grade = (
            "".join(words(stated[0])) if named and named.column.key == "grade" and stated else ""
        )
        if re.search("[0-9]", grade) and not any(each in grade for each in theirs):
            raise InputError(
                f"{table.sheet.where(row)}: {shown(stated[0])} is not the other sheet's grade. "
                "Give this sheet a grade column"
            )
