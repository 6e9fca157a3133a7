"""A warning for every other unread column, unless it is known to change no plan."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ckp.base.fields import shown
from ckp.formats.questions import Flag, FlagSet, PatternNames, Question
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.options import MATERIAL_PART
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.amounts import is_accounted_for, is_size_tolerance, is_weight
from ckp.formats.tables.unread.column import (
    UnreadColumn,
    is_date,
    is_trait,
    some,
    unread_column,
    unread_columns,
    values_by_class,
)
from ckp.formats.tables.unread.states import bars_row, is_in_order, leaving_out
from ckp.formats.tables.vocabulary import mentions, phrases, words

# One of these words in a header outweighs a harmless one, as in "Delivery status".
_TELLING = (
    *("status", "condition", "withdrawn", "unfit", "finished", "least", "most"),
    *("traits", "quantity", "width", "thickness", "length", "grade"),
)
_SHORT_REMARK = 4
_SERIAL = re.compile(r"(.*[^0-9.,]|(?=[0-9]{3}))([0-9]{1,12})")


class ColumnWarning(Question):
    """A warning about a column, which can name the rows of a plan that differ in it."""

    def __init__(
        self, table: Table, unread: UnreadColumn, cause: str, *ways: FlagSet | Flag
    ) -> None:
        self.table, self.place, columns = table, unread.place, table.columns
        super().__init__(f"{columns.where(self.place)}: {cause}", columns.ignore(self.place), *ways)

    def in_plan(self, patterns: Sequence[PatternNames]) -> Question:
        texts = {
            self.table.names.get(row): text_of(cells.get(self.place))
            for row, cells in self.table.columns.lines
        }
        if self.table.columns.layout.side == "orders":
            found = next(_sharing(texts, patterns), "")
        else:
            used = [stock for _, stock, _ in patterns if stock in texts]
            uses = Counter(texts.values())
            name = min(used, key=lambda name: uses[texts[name]], default=None)
            found = f". The plan cuts {_having(name, texts)}" if name else ""
        return Question(self.cause + found, *self.ways)


def _sharing(texts: dict[str | None, str], patterns: Sequence[PatternNames]) -> Iterator[str]:
    for kind, stock, names in patterns:
        for one, other in pairwise(name for name in names if name in texts):
            if texts[one].casefold() != texts[other].casefold():
                both = f"{_having(one, texts)} and {_having(other, texts)}"
                yield f". In the plan, {both} share the {kind} {shown(stock)}"


def _having(name: str, texts: dict[str | None, str]) -> str:
    return f"{shown(name)} ({texts[name][:40] or 'empty'})"


def column_warnings(table: Table) -> Iterator[ColumnWarning]:
    columns = table.columns
    for unread in unread_columns(columns):
        if not unread.is_name and (warning := _warning(table, unread)):
            yield warning
    for at, heading in columns.displaced.items():
        unread, read = unread_column(columns, at), columns.headings[heading.column.key]
        of_one_coil = columns.layout.side == "orders" and heading.rank > read.rank >= 0
        if (of_one_coil and is_weight(unread.title)) or (
            heading.column.key in ("grade", "material") and _divides(table, unread)
        ):
            cause = f"{shown(read.text)} is read, and not this column, with {some(unread.values)}"
            yield ColumnWarning(table, unread, cause)


def _warning(table: Table, unread: UnreadColumn) -> ColumnWarning | None:
    columns, side = table.columns, table.columns.layout.side
    if _is_harmless(unread):
        barred = [text for text in unread.values if bars_row(text, side, _SHORT_REMARK)]
        if barred and not mentions(unread.title, "owner"):
            cause = f"rows with {some(barred)} are planned like the others"
            return ColumnWarning(table, unread, cause, leaving_out(columns, unread, barred))
        if side == "stock" and unread.has_gaps and mentions(unread.title, "owner"):
            cause = f"stock that may be set aside for {some(unread.values)} is planned for anybody"
            return ColumnWarning(table, unread, cause, leaving_out(columns, unread, unread.values))
        if _is_date_of_some_event(unread):
            cause = "only some rows have this date, and they are planned like the others"
            return ColumnWarning(table, unread, cause, leaving_out(columns, unread, unread.values))
        return None
    if _says_nothing_more(table, unread):
        return None
    differs = len(unread.values) > 1 or (unread.has_gaps and unread.numbers[:1] != [0])
    amount = is_weight(unread.title) or mentions(unread.title, "quantity", "multiplier")
    product = _as_multiplier(columns, unread)
    amount |= bool(product)
    if not (differs or len(columns.lines) == 1 or (amount and max(unread.numbers, default=0) > 1)):
        return None
    listed = some(unread.values) + " and empty cells" * unread.has_gaps
    cause = f"this column is not read, and {'its rows differ:' if differs else 'it holds'} {listed}"
    ways: list[FlagSet | Flag] = [*_uses(columns, unread)] if differs else []
    if product:
        cause, ways = f"{cause}, which may multiply the quantities", [product, *ways]
    return ColumnWarning(table, unread, cause, *ways)


def _as_multiplier(columns: Columns, unread: UnreadColumn) -> FlagSet:
    """Return the flags that multiply the demand by a column, as Sets, or Frames by "Per frame"."""
    demand = columns.headings.get("demand")
    whole = unread.numbers and all(each >= 1 and not each % 1 for each in unread.numbers)
    if demand is None or not whole or is_trait(unread) or is_weight(unread.title):
        return ()
    if mentions(demand.text, "total") or mentions(unread.title, "total"):
        return ()
    alike = set(words(unread.title)) & set(words(demand.text)) - phrases("fillers", "quantity")
    if not (alike or mentions(unread.title, "multiplier") or mentions(demand.text, "each")):
        return ()
    places = (demand.place, *demand.joined, unread.place)
    return tuple(columns.read_as("demand", at) for at in places)


def _is_harmless(unread: UnreadColumn) -> bool:
    if unread.naming:
        return not mentions(unread.title, "goods")
    if words(unread.title)[-1:] in (("to",), ("by",)) and not (unread.numbers or unread.has_gaps):
        return True  # Sold to, Produced by
    priced = mentions(unread.title, "price", "cost")
    return unread.harmless and (priced or not mentions(unread.title, *_TELLING))


def _is_date_of_some_event(unread: UnreadColumn) -> bool:
    """Return whether the column is such as "Date used", and not such as "Due date"."""
    other = set(words(unread.title)) - phrases("harmless", "name_vague", "name_last_resort")
    return unread.has_gaps and bool(other) and all(map(is_date, unread.values))


def _says_nothing_more(table: Table, unread: UnreadColumn) -> bool:
    columns = table.columns
    numbering = len(unread.numbers) > 2 and {b - a for a, b in pairwise(unread.numbers)} == {1}
    return (
        (not unread.has_gaps and (numbering or all(map(is_date, unread.values))))
        or _labels_rows(columns, unread)
        or all(map(is_in_order, unread.values))
        or (mentions(unread.title, "total") and mentions(unread.title, "length", "width"))
        or is_accounted_for(unread, columns)
        or is_size_tolerance(unread)
        or _follows_from_the_rest(columns, unread)
        or unread.texts in map(columns.texts, (*columns.places, *columns.used_for(MATERIAL_PART)))
        or (is_trait(unread) and not _divides(table, unread))
    )


def _labels_rows(columns: Columns, unread: UnreadColumn) -> bool:
    """Return whether it is a first column such as P1, P2, P3. M4, M5, M6 may be sections."""
    first = unread.place == min(columns.header.titles or [1])
    if not first or unread.has_gaps or is_trait(unread) or unread.names_materials:
        return False
    texts = (text_of(cells.get(unread.place)) for _, cells in columns.sheet.lines)
    codes = [code for text in texts if (code := _SERIAL.fullmatch(text))]
    if len({code[1] for code in codes}) != 1 or not {code[0] for code in codes} >= {*unread.texts}:
        return False
    steps = {int(other[2]) - int(one[2]) for one, other in pairwise(codes)}
    if "material" in columns.layout.fields:
        return steps == {1} and int(codes[0][2]) % 100 == 1
    unnamed = bool(codes[0][1]) and "name" not in columns.headings
    return steps == {1} or (unnamed and min(steps, default=0) > 0)


def _follows_from_the_rest(columns: Columns, unread: UnreadColumn) -> bool:
    """Return whether it follows from the sizes, as a part's weight or a coil's diameter does."""
    if not unread.numbers or mentions(unread.title, "least", "most", "balance", "balance_vague"):
        return False
    if columns.layout.name == "coils":
        return mentions(unread.title, "diameter", "length")
    return not columns.headings["width"].column.convert and is_weight(unread.title)


def _divides(table: Table, unread: UnreadColumn) -> bool:
    """Return whether the column differs between rows of one material."""
    keys = ("material", "grade", "thickness")
    classes = ((row, tuple(map(values.get, keys))) for row, values in table.rows)
    held = values_by_class(table.columns, unread, classes).values()
    return any(len(texts) > 1 for texts in held) or unread.has_gaps


def _uses(columns: Columns, unread: UnreadColumn) -> Iterator[Flag]:
    """Yield the flags for what else the user may want of the column."""
    distinct = len(unread.values) == len(columns.lines)
    measured = is_trait(unread) or is_weight(unread.title)
    if distinct and "name" not in columns.headings and not measured:
        yield columns.read_as("name", unread.place)
    if "material" in columns.layout.fields:
        yield columns.answer("--material-column", unread.place)
    if not unread.numbers:
        # Where only some rows are marked, it is those that are set aside.
        usual = "" if unread.has_gaps else Counter(unread.texts).most_common(1)[0][0]
        yield columns.answer("--where", unread.place, after=f"={usual}")
