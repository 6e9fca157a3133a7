"""A column that is not read, and what its header and its cells suggest."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from ckp.base.fields import shown
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import is_code, number_in
from ckp.formats.tables.headers.titles import CHOSEN, FALLBACK, spelt_out
from ckp.formats.tables.values.dates import parse_date
from ckp.formats.tables.values.units import unit_of
from ckp.formats.tables.vocabulary import mentions, phrase, phrases, words

# Designations of steel and other metals: S235JR, DC01, DX51D+Z, SUS409L, 304L, 1.4301, CS-B.
_DESIGNATION = re.compile(
    r"(s[ -]?[2-9][0-9]{2}|d[cdx][ -]?[0-9]{2}|h[cx][0-9]{3}|st[ -]?[1-5][0-9]|q[1-4][0-9]{2}"
    r"|(sae|aisi|astm|sus|ss|dp|zar|aa|en aw)[ -]?a?[0-9]{3,4}|sp[ch][cde]|s[eg]cc"
    r"|[cdf]s[ -]?[abc]\b"
    r"|a(36|653|100[08]|1011)\b|1\.[04][0-9]{3}\b|10(0[68]|1[0258]|20|45)$|(30[149]|31[06]|409|430)l?$"
    r"|[1356][0-9]{3}-[hto]).*"
)
_LONGEST_SHOWN, _SAMPLE = 40, 200
_GRAMMAGE = re.compile(r"(?<![^\W\d])(gr?|\u0433) ?/ ?(m[2²q]|qm|м[2²]|㎡)", re.IGNORECASE)
_SECTION = re.compile(r"[0-9] ?[x×*] ?[0-9]", re.IGNORECASE)


@dataclass(frozen=True)
class UnreadColumn:
    """A column that holds something, and that neither ckp nor the user has accounted for.

    `texts` leaves out the gaps. A column of names counts too, where they may say more than that.
    """

    place: int
    title: str
    texts: list[str]
    has_gaps: bool = False
    is_name: bool = False

    @property
    def key(self) -> str:
        """What the same header in another sheet has in common with it."""
        return unit_of(self.title.partition("(")[0])

    @property
    def harmless(self) -> bool:
        """Whether the header is known to change no plan, as Customer but not "Customer spec"."""
        material = mentions(self.title, "grade", "grade_vague", "material") and not self.numbers
        title = re.sub("(?<=[a-z])(?=[0-9])", " ", self.title.lower())
        return mentions(title, "harmless", "status") and not material

    @property
    def naming(self) -> bool:
        """Whether the header is one of a name, such as Part no or Description."""
        names = phrases(
            "name_vague", "name_last_resort", "name_of_stock", "name_of_part", "fillers"
        )
        said = set(words(self.title))
        return bool(self.title) and names.issuperset(said - {"n"} or said)

    @property
    def unknown(self) -> bool:
        """Whether neither its header nor its cells, as dates or as yes and no, say what it is."""
        if self.harmless or (self.naming and not mentions(self.title, "goods")):
            return False
        answers = phrases("yes", "no")
        return not all(phrase(text) in answers or is_date(text) for text in self.texts)

    @property
    def gives_sections(self) -> bool:
        """Whether its cells are such as 2x4 or 1.5 x 200."""
        return not self.harmless and all(map(_SECTION.search, self.texts))

    @cached_property
    def numbers(self) -> list[float]:
        """Its numbers, if it holds nothing else."""
        if any(map(is_code, self.texts[:_SAMPLE])):
            return []
        parsed = takewhile(lambda number: number is not None, map(number_in, self.texts))
        numbers = [number or 0.0 for number in parsed]
        return numbers if len(numbers) == len(self.texts) else []

    @property
    def may_be_amounts(self) -> bool:
        return bool(self.numbers) and self.unknown and not is_trait(self)

    @property
    def counts_rows(self) -> bool:
        return len(self.texts) > 2 and self.numbers == list(range(1, len(self.texts) + 1))

    @cached_property
    def values(self) -> list[str]:
        """Each of its texts once, in its first spelling."""
        spellings = {text.casefold(): text for text in reversed(self.texts)}
        return list(dict.fromkeys(spellings[text.casefold()] for text in self.texts))

    @property
    def names_materials(self) -> bool:
        if self.harmless or (self.naming and self.numbers):
            return False
        distinct = {text.casefold() for text in self.texts}
        named = sum(
            bool(_DESIGNATION.fullmatch(text)) or mentions(text, "materials", "other_metals")
            for text in distinct
        )
        return 2 * named >= len(distinct)


def is_date(text: str) -> bool:
    return not text.isdigit() and bool(parse_date(text))


def unread_column(columns: Columns, at: int) -> UnreadColumn:
    texts = [unicodedata.normalize("NFC", text) for text in columns.texts(at) if text]
    title = spelt_out(columns.header.titles.get(at, ""))
    return UnreadColumn(at, title, texts, len(texts) < len(columns.lines), at in columns.places)


def unread_columns(columns: Columns) -> Iterator[UnreadColumn]:
    """Yield the unread columns, and the column of names if those may be of materials."""
    for at in columns.unread():
        if at not in columns.settled and at not in columns.displaced and any(columns.texts(at)):
            yield unread_column(columns, at)
    name = columns.headings.get("name")
    if name and name.rank != CHOSEN and (unread := unread_column(columns, name.place)).texts:
        only_materials = all(phrase(text) in phrases("materials") for text in unread.texts)
        goods = mentions(name.text, "goods") and unread.names_materials
        if only_materials or goods or name.rank >= FALLBACK:
            yield unread


def is_trait(unread: UnreadColumn) -> bool:
    """Return whether the header tells materials apart, as a coating or a section does."""
    telling = ("traits", "thickness", "gauge", "grade", "grade_vague", "material", "size")
    by_measure = mentions(unread.title, "measured_traits") or _GRAMMAGE.search(unread.title)
    measured = by_measure and re.search("[0-9]", "".join(unread.texts))
    return (mentions(unread.title, *telling) or bool(measured)) and not unread.harmless


def values_by_class(
    columns: Columns, unread: UnreadColumn, classes: Iterable[tuple[int, Hashable]]
) -> dict[Hashable, set[str]]:
    """Return what the column holds in each class. `classes` pairs each row with its class."""
    cells = dict(columns.lines)
    values = defaultdict(set)
    for row, kind in classes:
        if text := text_of(cells[row].get(unread.place)):
            values[kind].add("".join(words(text)))
    return values


def some(texts: Sequence[str], most: int = 4) -> str:
    listed = ", ".join(shown(text[:_LONGEST_SHOWN]) for text in texts[:most])
    return f"{listed} and {len(texts) - most:,} more" if len(texts) > most else listed
