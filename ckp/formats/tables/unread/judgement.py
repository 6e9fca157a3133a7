"""Whether an unread column is known to be harmless, and the question about it if it is not."""

import math
import re
from collections.abc import Iterator, Sequence

from ckp.base.fields import shown
from ckp.formats.questions import Answer, Question, some
from ckp.formats.sheets.sheet import is_blank
from ckp.formats.tables.headers.titles import CHOSEN, Field, Heading, unit_in
from ckp.formats.tables.options import IGNORE_OTHERS, STRICT
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import UnreadColumn, is_date, unread_columns
from ckp.formats.tables.unread.materials import (
    is_about_material,
    material_answers,
    material_question,
    may_miss_material,
)
from ckp.formats.tables.unread.states import is_in_order
from ckp.formats.tables.values.sections import section_in
from ckp.formats.tables.values.units import LENGTHS, number_in
from ckp.formats.tables.vocabulary import means, mentions, words

# One of these words in a header outweighs a harmless one, as in "Delivery status".
_TELLING = (
    *("status", "condition", "withdrawn", "unfit", "finished", "least", "most", "machine"),
    *("quantity", "pieces", "demand", "weight", "multiplier", "length", "tolerance", "balance"),
)
_NAMING = (
    "name",
    "name_vague",
    "name_last_resort",
    "name_of_part",
    "numbered",
    "batch",
    "order_number",
)
# Two weighings of one coil differ by less.
_SAME_AMOUNT = 0.05
_MOST_VALUES = 3


def ask_about_columns(tables: Sequence[Table], reading: Reading) -> None:
    columns = [column for table in tables for column in unread_columns(table)]
    names = (table.headings.get("name") for table in tables)
    columns += (
        UnreadColumn(table, name.place)
        for table, name in zip(tables, names, strict=True)
        if name and name.rank != CHOSEN and table.texts(name.place)
    )
    for column in columns:
        others = [each for each in tables if each.layout.side != column.table.layout.side]
        question = _question(column, others, [each for each in columns if each.table in others])
        if not question and reading.options[STRICT] and column.place not in column.table.places:
            question = column.table.question("column", column.place, "this column is not read")
        if question and not (question.kind == "column" and reading.options[IGNORE_OTHERS]):
            reading.ask(question)


def _question(
    column: UnreadColumn, others: Sequence[Table], theirs: Sequence[UnreadColumn]
) -> Question | None:
    table, at = column.table, column.place
    if at in table.places or column.says_only(*_NAMING, "goods", "description", "code"):
        return material_question(column, others, theirs) if table.layout.material else None
    if column.says(*table.layout.rules) and at not in table.rivals:
        return _rule_question(column)
    if column.numbers and _speaks_of(column, "balance", "spent"):
        return _balance_question(column)
    if (rival := table.rivals.get(at)) and not _is_trait(column, rival):
        return _rival_question(column, rival)
    hinted = [each.key for each in _absent(column) if column.says(*each.hints)]
    if (not hinted or column.says("tolerance")) and _is_harmless(column):
        return None
    counted = column.numbers and column.says("batch")  # a "Lot size" is no section
    if table.layout.material and not (hinted or counted) and is_about_material(column):
        return material_question(column, others, theirs)
    # A text that all rows share tells none apart, unless the other table says something else.
    alike = len(table.lines) > 1 and not column.differs and not column.numbers
    if (
        alike
        and not hinted
        and table.layout.material
        and not may_miss_material(column, others, theirs)
    ):
        return None
    listed = some(column.values) + " and empty cells" * column.has_gaps
    text = f"this column is not known, and may change the plan. It holds {listed}"
    answers = [table.read_as(key, at) for key in hinted]
    return table.question("column", at, text, *answers, *_uses(column, theirs))


def _rule_question(column: UnreadColumn) -> Question | None:
    text = "this may be a rule that ckp lacks, so that the plan could break it. It holds "
    answers = [
        column.table.read_as(each.key, column.place)
        for each in _absent(column)
        if column.says(*each.hints)
    ]
    return column.table.question("column", column.place, text + some(column.values), *answers)


def _is_harmless(column: UnreadColumn) -> bool:
    table, values = column.table, column.values
    if column.says("money", "area", "gross") and not column.says("least", "most", "tolerance"):
        return not column.is_measure or column.says("money")
    if all(map(is_date, values)):  # on only some rows, a "Date used" says what became of those
        return not column.has_gaps or column.says_only("harmless", "for_the_shop", *_NAMING)
    if column.says("angles") and any(map(section_in, values)):  # such as L50x50
        return False
    if column.says("tolerance"):
        sized = column.says("width", "thickness", "length", "gauge", "diameter")
        return sized or not LENGTHS.keys().isdisjoint(words(column.title.replace("in %", "%")))
    if column.says("total") and column.says("length", "width") and not column.says("quantity"):
        return "length" not in table.layout.fields or "length" not in table.headings
    if not table.layout.material and is_about_material(column) and not column.is_measure:
        return True
    own = column.says(*table.layout.harmless) or (
        column.is_weight and "weight" in table.layout.harmless
    )
    if own and not column.says("least", "most", "traits", "finishes", "measures"):
        return True
    if column.says("harmless", "for_the_shop") and not column.says(*_TELLING):
        # Over numbers, a word that is not known may make it an amount.
        plain = column.says("for_the_shop", "angles") or column.says_only("harmless", *_NAMING)
        return (plain or not column.numbers) and not (
            is_about_material(column) or column.is_weight or _is_machine(column)
        )
    return (
        all(
            is_in_order(text) or means(text, "whole_piece") or number_in(text) == 0
            for text in values
        )
        or _numbers_rows(column)
        or any(column.texts == table.texts(at) for at in table.places if len(column.texts) > 2)
        or _is_factor_of_total(column)
    )


def _is_machine(column: UnreadColumn) -> bool:
    """Return whether it names where a row is made. Over numbers, Line is the line of an order."""
    return column.says_only("line") and not column.numbers


def _numbers_rows(column: UnreadColumn) -> bool:
    """Return whether it is a first column such as 1, 2, 3 or P1, P2, P3."""
    cells = column.table.cells.values()
    stem = column.texts[0].rstrip("0123456789")
    numbers = [number_in(str(own.get(column.place)).removeprefix(stem)) for own in cells]
    first = column.place == min(column.table.header.titles or [1])
    return first and len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))


def _is_factor_of_total(column: UnreadColumn) -> bool:
    """Return whether it counts members, or the bars of each, beside a total that is read."""
    demand = column.table.headings.get("demand")
    totalled = demand is not None and mentions(demand.text, "total")
    return totalled and column.says("multiplier", "each") and not column.says("total")


def _speaks_of(column: UnreadColumn, *meanings: str) -> bool:
    """Return whether it says so of an amount, as "Open qty" does and "Left angle" does not."""
    if column.says("money") or all(re.fullmatch("20[0-9]{6}", text) for text in column.values):
        return False
    if column.is_weight or column.says("quantity", "pieces", "demand"):
        return column.says(*meanings, *(f"{each}_vague" for each in meanings))
    return column.says_only(*meanings, "qualifiers")


def _amount_beside(column: UnreadColumn) -> Heading | None:
    """Return the amount that is read, and that is likeliest to be of the column's kind."""
    amounts = (each for each in column.table.headings.values() if each.field.amount)
    counted = column.says("quantity", "pieces") and not column.is_weight
    return min(amounts, key=lambda each: ("kg" in each.key) == counted, default=None)


def _balance_question(column: UnreadColumn) -> Question | None:
    """Ask about what is left of an amount or gone of it, unless that leaves it as it is read."""
    table, at, amount = column.table, column.place, _amount_beside(column)
    if amount and mentions(amount.text, "balance", "balance_vague"):
        return None
    if not amount or not _speaks_of(column, "balance"):
        text = f"amounts such as {some(column.values, 2)} may be gone already, and would be "
        text += "planned again. To plan only the rest, give that a column"
        return table.question("field", at, text) if any(column.numbers) else None
    units = amount.field.units or {}
    own = unit_in(column.title, amount.field) or amount.unit
    sizes = [float(units[unit].size) if unit in units else 1 for unit in (own, amount.unit)]
    pairs = (
        (
            (number_in(cells[at]) or 0) * sizes[0],
            (number_in(cells.get(amount.place)) or 0) * sizes[1],
        )
        for _, cells in table.lines
        if not is_blank(cells.get(at))
    )
    if all(math.isclose(*pair, rel_tol=_SAME_AMOUNT * ("kg" in amount.key)) for pair in pairs):
        return None
    text = f"this differs from {shown(amount.text)}, and may be what is left of it"
    answers = [table.read_as(amount.key, at)] * (amount.rank != CHOSEN)
    plain = column.says_only("balance", "weight", "quantity", "pieces") or column.says("current")
    alike = column.is_weight <= ("kg" in amount.key) and not column.has_gaps
    return table.question("field", at, text, *answers, offered=bool(answers) and plain and alike)


def _rival_question(column: UnreadColumn, rival: Heading) -> Question | None:
    """Ask which of two columns gives a field, unless the user has said, or one is of the stock."""
    table, first = column.table, column.table.headings.get(rival.key)
    if not first or first.rank == CHOSEN or _is_factor_of_total(column):
        return None
    if column.says(*table.layout.foreign) and not mentions(first.text, *table.layout.foreign):
        text = f"{shown(first.text)} is read, and this may limit one finished coil"
        answers = [table.read_as(key, column.place) for key in ("max_coil_kg", rival.key)]
        is_limit = column.is_weight and "max_coil_kg" in table.layout.fields
        return table.question("column", column.place, text, *answers) if is_limit else None
    # The whole of a quantity, and a weight without its packing, are the ones to plan.
    both = sorted((rival, first), key=lambda each: not mentions(each.text, "total", "net"))
    offered = [mentions(each.text, "total", "net") for each in both] == [True, False]
    text = f"this column and {shown(first.text)} both give the {rival.key}"
    answers = [table.read_as(rival.key, each.place) for each in both]
    if rival.key == "demand":
        answers.append(table.read_as("demand", first.place, rival.place))
    return table.question(
        "field", column.place, text, *answers, offered=offered and rival.field.amount
    )


def _is_trait(column: UnreadColumn, rival: Heading) -> bool:
    """Return whether a second thickness, or a list's size that is not cut, is of the material."""
    first = column.table.headings.get(rival.key, rival)
    uncut = rival.key == "width" and first.rank == CHOSEN and not first.field.convert
    return rival.key == "thickness" or (uncut and column.is_measure)


def _absent(column: UnreadColumn) -> Iterator[Field]:
    """Yield the fields with hints that the table lacks, and that the column would suit."""
    for field in column.table.layout.columns if column.numbers else ():
        suits = field.kind == "price" or unit_in(column.title, field) in ("", *(field.units or ()))
        if field.hints and suits and field.key not in column.table.headings:
            yield field


def _uses(column: UnreadColumn, theirs: Sequence[UnreadColumn]) -> Iterator[Answer]:
    """Yield what the user may want of a column that is not known, but for ignoring it."""
    table, at = column.table, column.place
    counts = all(each >= 1 and not each % 1 for each in column.numbers) and not column.has_gaps
    sized = column.is_weight or column.says("length", "width", "least", "most", "machine")
    if column.numbers and counts and not sized and (demand := table.headings.get("demand")):
        yield table.read_as("demand", demand.place, *demand.joined, at)
    usual = (
        "thickness",
        "count",
        "available",
        "cost",
        "max_weight",
        *["stop"] * (counts and not sized),
    )
    each = "unit_kg" in table.headings and counts
    yield from (
        table.read_as(f.key, at)
        for f in _absent(column)
        if f.key in (["strips"] if each else usual)
    )
    is_other = column.says("multiplier", "machine", "line", "status") or is_date(column.values[0])
    if table.layout.material and not is_other:
        yield from material_answers(column, theirs)
    if column.numbers and not column.says("least", "most", "multiplier", "stock_sheet"):
        read = (table.headings.get(key) for key in (*table.layout.sizes, *table.layout.amounts))
        yield from (table.read_as(each.key, at) for each in read if each and each.rank != CHOSEN)
    if column.differs and (not column.numbers or column.says("machine")):
        texts = [""] * column.has_gaps + column.values
        yield from (table.only(at, [text]) for text in texts[:_MOST_VALUES])
