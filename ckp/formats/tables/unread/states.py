"""Unread columns that say that some rows are closed, damaged or on hold."""

from ckp.formats.questions import FlagSet
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.unread.column import UnreadColumn, is_trait, some, unread_columns
from ckp.formats.tables.vocabulary import mentions, phrase, phrases, words

# What may stand beside the one word that counts, as in "On hold" or "Reserved for".
_BESIDE = frozenset(
    {"is", "on", "in", "for", "to", "by", "date", "flag", "reason", "plan", "credit"}
)
_FEW_VALUES = 3


def question_states(columns: Columns) -> None:
    for unread in unread_columns(columns):
        if not unread.is_name and (barred := _barred(unread, columns.layout.side)):
            cause = f"rows marked {some(barred)} would be planned like the others"
            if len(barred) == len(unread.values) and not unread.has_gaps:
                raise columns.doubt(unread.place, f"{cause}, and there are no others")
            ways, known = [leaving_out(columns, unread, barred)], set(barred)
            unknown = [
                text for text in unread.values if text not in known and not is_in_order(text)
            ]
            if unknown and len(barred) + len(unknown) < len(unread.values):
                cause += f", and so would those marked {some(unknown)}"
                ways.insert(0, leaving_out(columns, unread, barred + unknown))
            elif len(unknown) > 1:  # naming them as wanted would silence the warning about them
                ways = [_excluding(columns, unread, barred)]
            raise columns.doubt(unread.place, cause, *ways)


def is_in_order(text: str) -> bool:
    """Return whether a status is such as "Open", or "Open, urgent"."""
    return phrase(text.partition(",")[0]) in phrases("in_order")


def leaving_out(columns: Columns, unread: UnreadColumn, barred: list[str]) -> FlagSet:
    """Return the conditions that choose all the other rows."""
    unwanted = set(barred)
    others = [text for text in unread.values if text not in unwanted] + [""] * unread.has_gaps
    if len(others) <= max(_FEW_VALUES, len(barred)):
        return tuple(columns.answer("--where", unread.place, after=f"={text}") for text in others)
    return _excluding(columns, unread, barred)


def _excluding(columns: Columns, unread: UnreadColumn, barred: list[str]) -> FlagSet:
    return tuple(columns.answer("--where", unread.place, after=f"!={text}") for text in barred)


def bars_row(text: str, side: str, longest: int = 100) -> bool:
    """Return whether a cell of at most so many words says that its row is not to be planned."""
    said = mentions(text, *_barring(side))
    return said and len(words(text)) <= longest and not mentions(text, "negation")


def _barring(side: str) -> tuple[str, ...]:
    """Return the meanings that bar a row. A delivered coil has arrived, but an order has left."""
    return ("withdrawn", "unfit", "finished") if side == "orders" else ("withdrawn", "unfit")


def _barred(unread: UnreadColumn, side: str) -> list[str]:
    yes = [text for text in unread.values if phrase(text) in {*phrases("yes"), "1"} or text in "✓✔"]
    no = [text for text in unread.values if phrase(text) in {*phrases("no"), "0"}]
    answers = len(yes) + len(no) == len(unread.values)
    if _says_only(unread.title, "enabled") and answers:
        return no
    if mentions(unread.title, "in_stock") and not unread.numbers:
        return no
    claimed = side == "stock" and _says_only(unread.title, "claimed")
    if claimed or _says_only(unread.title, *_barring(side)):
        if answers:
            return yes
        if (unread.has_gaps or no) and not unread.numbers:
            return [text for text in unread.values if text not in no]
    if mentions(unread.title, "status", "condition"):
        return [text for text in unread.values if bars_row(text, side)]
    if unread.unknown and not is_trait(unread):
        return [text for text in unread.values if bars_row(text, side, 2)]
    return []


def _says_only(title: str, *meanings: str) -> bool:
    rest = set(words(title)) - _BESIDE - phrases("fillers", "condition", "owner", *meanings)
    return mentions(title, *meanings) and not rest
