"""Columns of an order sheet that limit a width or one finished coil, and not the order."""

import math
import statistics
from collections.abc import Sequence

from ckp.base.fields import shown
from ckp.formats.plant.shop_rules import LARGEST_IN_INCHES, LARGEST_TUBE
from ckp.formats.questions import Question
from ckp.formats.sheets.sheet import Labelled, text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.headers.titles import CHOSEN, Heading
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import UnreadColumn, some, unread_columns
from ckp.formats.tables.vocabulary import mentions
from ckp.steel.input.model import Coil

# No slitter is allowed more millimetres, and few orders are allowed so few per cent.
_WIDTH_TOLERANCE = 3
# In millimetres, and kg in a cubic one.
_CORE, _STEEL = 508, 7.85e-6
# A least weight of a smaller share of the order is that of one of its coils.
_LEAST_SHARE = 0.5


def question_tolerances(columns: Columns, reading: Reading) -> None:
    """Ask whether a tolerance with no % sign is in per cent of the weight, or mm of a size."""
    bare = [
        heading
        for key in ("under", "over")
        if (heading := columns.headings.get(key)) and _is_bare(heading, columns)
    ]
    texts = [text for heading in bare for text in columns.texts(heading.place)]
    sizes = [abs(number_in(text) or 0) for text in texts]
    if not any(sizes):
        return
    first = min(heading.place for heading in bare)
    before = {each.place: key for key, each in columns.headings.items() if each.place < first}
    size = before[max(before)] if before and before[max(before)] in ("width", "thickness") else ""
    ways = [
        tuple(columns.ignore(heading.place) for heading in bare),
        tuple(columns.read_as(f"{each.column.key} (%)", each.place) for each in bare),
    ]
    cause = (
        f"{columns.where(first)}: {some(list(dict.fromkeys(texts)))} may be mm of the "
        f"{size or 'width'}, or per cent of the weight"
    )
    if size and max(sizes) <= _WIDTH_TOLERANCE:
        raise Question(cause, *ways)
    if size or max(sizes) < _WIDTH_TOLERANCE:
        reading.log.warn(Question(f"{cause}, as they are read", *reversed(ways)))


def _is_bare(heading: Heading, columns: Columns) -> bool:
    cells = (cells.get(heading.place) for _, cells in columns.lines)
    return (
        heading.rank != CHOSEN
        and not heading.unit
        and mentions(heading.text, "tolerance")
        and not mentions(heading.text, "weight", "quantity", "harmless")
        and not any(isinstance(cell, Labelled) or "%" in text_of(cell) for cell in cells)
    )


def question_finished_coils(orders: Table, coils: Sequence[Coil]) -> None:
    """Ask about columns that may limit a finished coil, though their headers do not say so."""
    columns = orders.columns
    _question_weights(orders)
    heaviest = max(coil.kg / coil.width for coil in coils)
    largest = math.sqrt(_CORE**2 + 4 * heaviest / (math.pi * _STEEL))
    for unread in unread_columns(columns):
        if not unread.numbers or not mentions(unread.title, "diameter"):
            continue
        least = min((each for each in unread.numbers if each > 0), default=math.inf)
        inches = "in" in orders.units["width"] and least < LARGEST_IN_INCHES
        least *= 25.4 if inches else 1
        if LARGEST_TUBE < least < largest and not mentions(unread.title, "inner", "least"):
            raise columns.doubt(
                unread.place,
                f"this may limit a finished coil's diameter to {some(unread.values, 2)}, and a "
                f"plan may make coils of {largest:,.0f} mm",
                *[columns.read_as(f"max_diameter ({'in' if inches else 'mm'})", unread.place)]
                * ("max_diameter" not in orders.headings),
            )
        columns.settled.add(unread.place)


def _question_weights(orders: Table) -> None:
    """Ask whether a Min or Max weight, far under the order's own, is one finished coil's."""
    columns = orders.columns
    limits = [orders.headings[key] for key in ("min_kg", "max_kg") if key in orders.headings]
    limits = [heading for heading in limits if heading.rank != CHOSEN]
    if not limits:
        return
    dropped = tuple(columns.ignore(heading.place) for heading in limits)
    of_coils = tuple(
        columns.read_as(heading.column.key.replace("_kg", "_coil_kg"), heading.place)
        for heading in limits
    )
    kept = tuple(columns.read_as(heading.column.key, heading.place) for heading in limits)
    cause = f"{columns.where(limits[0].place)}: this may limit one finished coil, and not the order"
    key = limits[-1].column.key
    rows = [values for _, values in orders.rows if key in values]
    if shares := [v[key] / total for v in rows if (total := v.get("kg", v.get("total_kg")))]:
        if statistics.median(shares) < (_LEAST_SHARE if key == "min_kg" else 1):
            raise Question(cause, of_coils, dropped, kept)
        return
    cells = dict(columns.lines)
    own = [number_in(cells[row].get(limits[-1].place)) or 0 for row, _ in orders.rows]
    for unread in unread_columns(columns):
        if _is_amount(unread) and statistics.median(unread.numbers) > statistics.median(own):
            ways = [(columns.read_as("kg", unread.place), *rest) for rest in (of_coils, dropped)]
            raise Question(f"{cause}, which {shown(unread.title)} may give", *ways, kept)


def _is_amount(unread: UnreadColumn) -> bool:
    return bool(unread.numbers) and mentions(unread.title, "quantity", "demand", "weight")
