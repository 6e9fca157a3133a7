"""A warning for every other unread column, unless it is known to change no plan."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from ckp.base.fields import shown
from ckp.formats.questions import Answer, Question, Way
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.reading import MATERIAL_PART
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.amounts import is_accounted_for, is_size_tolerance, is_weight
from ckp.formats.tables.unread.spare import (
    Spare,
    is_date,
    is_trait,
    some,
    spare_at,
    spares,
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
    """It can name the rows of a plan that differ in its column."""

    def __init__(self, table: Table, spare: Spare, cause: str, *ways: Way | Answer) -> None:
        columns = table.columns
        super().__init__(
            f"{columns.where(spare.place)}: {cause}", columns.ignore(spare.place), *ways
        )
        self.table, self.place = table, spare.place

    def in_plan(self, patterns: Iterable[tuple[str, str, Sequence[str]]]) -> Question:
        """A pattern is the word for its stock, that stock's name, and its orders' names."""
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


def _sharing(
    texts: dict[str | None, str], patterns: Iterable[tuple[str, str, Sequence[str]]]
) -> Iterator[str]:
    for kind, stock, names in patterns:
        for one, other in pairwise(name for name in names if name in texts):
            if texts[one].casefold() != texts[other].casefold():
                both = f"{_having(one, texts)} and {_having(other, texts)}"
                yield f". In the plan, {both} share the {kind} {shown(stock)}"


def _having(name: str, texts: dict[str | None, str]) -> str:
    return f"{shown(name)} ({texts[name][:40] or 'empty'})"


def column_warnings(table: Table) -> Iterator[ColumnWarning]:
    columns = table.columns
    for spare in spares(columns):
        if not spare.is_name and (warning := _warning(table, spare)):
            yield warning
    for at, heading in columns.displaced.items():
        spare, read = spare_at(columns, at), columns.headings[heading.column.key]
        of_one_coil = columns.layout.side == "orders" and heading.rank > read.rank >= 0
        if (of_one_coil and is_weight(spare.title)) or (
            heading.column.key in ("grade", "material") and _divides(table, spare)
        ):
            cause = f"{shown(read.text)} is read, and not this column, with {some(spare.values)}"
            yield ColumnWarning(table, spare, cause)


def _warning(table: Table, spare: Spare) -> ColumnWarning | None:
    columns, side = table.columns, table.columns.layout.side
    if _is_harmless(spare):
        barred = [text for text in spare.values if bars_row(text, side, _SHORT_REMARK)]
        if barred and not mentions(spare.title, "owner"):
            cause = f"rows with {some(barred)} are planned like the others"
            return ColumnWarning(table, spare, cause, leaving_out(columns, spare, barred))
        if side == "stock" and spare.has_gaps and mentions(spare.title, "owner"):
            cause = f"stock that may be set aside for {some(spare.values)} is planned for anybody"
            return ColumnWarning(table, spare, cause, leaving_out(columns, spare, spare.values))
        if _is_date_of_some_event(spare):
            cause = "only some rows have this date, and they are planned like the others"
            return ColumnWarning(table, spare, cause, leaving_out(columns, spare, spare.values))
        return None
    if _says_nothing_more(table, spare):
        return None
    differs = len(spare.values) > 1 or (spare.has_gaps and spare.numbers[:1] != [0])
    amount = is_weight(spare.title) or mentions(spare.title, "quantity", "multiplier")
    product = _as_multiplier(columns, spare)
    amount |= bool(product)
    if not (differs or len(columns.lines) == 1 or (amount and max(spare.numbers, default=0) > 1)):
        return None
    listed = some(spare.values) + " and empty cells" * spare.has_gaps
    cause = f"this column is not read, and {'its rows differ:' if differs else 'it holds'} {listed}"
    ways: list[Way | Answer] = [*_uses(columns, spare)] if differs else []
    if product:
        cause, ways = f"{cause}, which may multiply the quantities", [product, *ways]
    return ColumnWarning(table, spare, cause, *ways)


def _as_multiplier(columns: Columns, spare: Spare) -> Way:
    """The flags for Sets, for Frames beside "Per frame", and for a count named like the demand."""
    demand = columns.headings.get("demand")
    whole = spare.numbers and all(each >= 1 and not each % 1 for each in spare.numbers)
    if demand is None or not whole or is_trait(spare) or is_weight(spare.title):
        return ()
    if mentions(demand.text, "total") or mentions(spare.title, "total"):
        return ()
    alike = set(words(spare.title)) & set(words(demand.text)) - phrases("fillers", "quantity")
    if not (alike or mentions(spare.title, "multiplier") or mentions(demand.text, "each")):
        return ()
    places = (demand.place, *demand.joined, spare.place)
    return tuple(columns.read_as("demand", at) for at in places)


def _is_harmless(spare: Spare) -> bool:
    if spare.naming:
        return not mentions(spare.title, "goods")
    if words(spare.title)[-1:] in (("to",), ("by",)) and not (spare.numbers or spare.has_gaps):
        return True  # Sold to, Produced by
    priced = mentions(spare.title, "price", "cost")
    return spare.harmless and (priced or not mentions(spare.title, *_TELLING))


def _is_date_of_some_event(spare: Spare) -> bool:
    """Such as "Date used", where "Due date" is none."""
    other = set(words(spare.title)) - phrases("harmless", "name_vague", "name_last_resort")
    return spare.has_gaps and bool(other) and all(map(is_date, spare.values))


def _says_nothing_more(table: Table, spare: Spare) -> bool:
    columns = table.columns
    numbering = len(spare.numbers) > 2 and {b - a for a, b in pairwise(spare.numbers)} == {1}
    return (
        (not spare.has_gaps and (numbering or all(map(is_date, spare.values))))
        or _labels_rows(columns, spare)
        or all(map(is_in_order, spare.values))
        or (mentions(spare.title, "total") and mentions(spare.title, "length", "width"))
        or is_accounted_for(spare, columns)
        or is_size_tolerance(spare)
        or _follows_from_the_rest(columns, spare)
        or any(
            columns.texts(at) == spare.texts
            for at in (*columns.places, *columns.used_for(MATERIAL_PART))
        )
        or (is_trait(spare) and not _divides(table, spare))
    )


def _labels_rows(columns: Columns, spare: Spare) -> bool:
    """As a first column of P1, P2, P3 does. In a cutting list, M4, M5, M6 are sections."""
    first = spare.place == min(columns.header.titles or [1])
    if not first or spare.has_gaps or is_trait(spare) or spare.names_materials:
        return False
    texts = (text_of(cells.get(spare.place)) for _, cells in columns.sheet.lines)
    codes = [code for text in texts if (code := _SERIAL.fullmatch(text))]
    if len({code[1] for code in codes}) != 1 or not {code[0] for code in codes} >= {*spare.texts}:
        return False
    steps = {int(other[2]) - int(one[2]) for one, other in pairwise(codes)}
    if "material" in (column.key for column in columns.layout.columns):
        return steps == {1} and int(codes[0][2]) % 100 == 1
    unnamed = bool(codes[0][1]) and "name" not in columns.headings
    return steps == {1} or (unnamed and min(steps, default=0) > 0)


def _follows_from_the_rest(columns: Columns, spare: Spare) -> bool:
    """As a part's weight does, or a master coil's diameter and length."""
    if not spare.numbers or mentions(spare.title, "least", "most", "balance", "balance_vague"):
        return False
    if columns.layout.name == "coils":
        return mentions(spare.title, "diameter", "length")
    return not columns.headings["width"].column.convert and is_weight(spare.title)


def _divides(table: Table, spare: Spare) -> bool:
    """Whether the column differs between rows of one material."""
    keys = ("material", "grade", "thickness")
    classes = ((row, tuple(map(values.get, keys))) for row, values in table.rows)
    differ = any(
        len(texts) > 1 for texts in values_by_class(table.columns, spare, classes).values()
    )
    return differ or spare.has_gaps


def _uses(columns: Columns, spare: Spare) -> Iterator[Answer]:
    """What else the user may want of the column."""
    distinct = len(spare.values) == len(columns.lines)
    measured = is_trait(spare) or is_weight(spare.title)
    if distinct and "name" not in columns.headings and not measured:
        yield columns.read_as("name", spare.place)
    if any(column.key == "material" for column in columns.layout.columns):
        yield columns.answer("--material-column", spare.place)
    if not spare.numbers:
        # Where only some rows are marked, it is those that are set aside.
        usual = "" if spare.has_gaps else Counter(spare.texts).most_common(1)[0][0]
        yield columns.answer("--where", spare.place, after=f"={usual}")
