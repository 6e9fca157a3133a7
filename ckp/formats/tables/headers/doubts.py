"""Columns that are not read and yet may change the plan."""

import difflib
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.headers.choices import ignore_flag
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.headers.titles import CHOSEN, Heading, spelt_out
from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.dates import parse_date
from ckp.formats.tables.values.units import LENGTHS, PER_CENT, unit_of
from ckp.formats.tables.vocabulary import mentions, phrases, words

# Designations of steel and other metals: S235JR, DC01, DX51D+Z, SUS409L, 304L, 1.4301, CS-B.
_DESIGNATION = re.compile(
    r"(s[ -]?[2-9][0-9]{2}|d[cdx][ -]?[0-9]{2}|h[cx][0-9]{3}|st[ -]?[1-5][0-9]|q[1-4][0-9]{2}"
    r"|(sae|aisi|astm|sus|ss|dp|zar|aa|en aw)[ -]?a?[0-9]{3,4}|sp[ch][cde]|s[eg]cc"
    r"|[cdf]s[ -]?[abc]\b"
    r"|a(36|653|100[08]|1011)\b|1\.[04][0-9]{3}\b|10(0[68]|1[0258]|20|45)$|(30[149]|31[06]|409|430)l?$"
    r"|[1356][0-9]{3}-[hto]).*"
)
_SECTION = re.compile(r"[0-9] ?[x×*] ?[0-9]", re.IGNORECASE)
_NEARLY_THE_SAME = 0.85


@dataclass(frozen=True)
class Spare:
    """A column that holds something, and that neither ckp nor the user has accounted for."""

    place: int
    title: str
    texts: list[str]

    @property
    def key(self) -> str:
        """What the same header in another sheet has in common with it."""
        return unit_of(self.title.partition("(")[0])

    @property
    def harmless(self) -> bool:
        """Customer is, and "Customer spec" is not."""
        material = mentions(self.title, "grade", "grade_vague", "material") and not self.numbers
        return mentions(self.title, "harmless", "status") and not material

    @property
    def naming(self) -> bool:
        """Whether the header is one of a name, such as Part no or Description."""
        names = phrases("name_vague", "name_last_resort", "name_on_request", "fillers")
        return bool(self.title) and names.issuperset(words(self.title))

    @property
    def unknown(self) -> bool:
        """Whether neither its header nor its cells, as dates or as yes and no, say what it is."""
        if self.harmless or (self.naming and not mentions(self.title, "goods")):
            return False
        answers = phrases("yes", "no")
        return not all(" ".join(words(text)) in answers or _is_date(text) for text in self.texts)

    @property
    def gives_sections(self) -> bool:
        """Whether its cells are such as 2x4 or 1.5 x 200."""
        return not self.harmless and all(map(_SECTION.search, self.texts))

    @cached_property
    def numbers(self) -> list[float]:
        """Its numbers, if it holds nothing else."""
        parsed = takewhile(lambda number: number is not None, map(number_in, self.texts))
        numbers = [number or 0.0 for number in parsed]
        return numbers if len(numbers) == len(self.texts) else []

    @property
    def counts_rows(self) -> bool:
        return len(self.texts) > 2 and self.numbers == list(range(1, len(self.texts) + 1))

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


def _is_date(text: str) -> bool:
    return not text.isdigit() and bool(parse_date(text))


def spares(columns: Columns) -> Iterator[Spare]:
    """The unread columns, and the column of names if those are the names of materials."""
    for at in columns.unread():
        if at not in columns.settled and (texts := columns.texts(at)):
            yield Spare(at, spelt_out(columns.header.titles.get(at, "")), texts)
    name = columns.headings.get("name")
    if name and name.rank != CHOSEN and (texts := columns.texts(name.place)):
        spare = Spare(name.place, name.text, texts)
        only_materials = all(" ".join(words(text)) in phrases("materials") for text in texts)
        if only_materials or (mentions(name.text, "goods") and spare.names_materials):
            yield spare


def question_counts(columns: Columns, key: str, most: float, cause: str) -> None:
    """Refuse an unknown column of whole numbers up to `most`, which may be the absent count."""
    for spare in spares(columns):
        numbers = spare.numbers
        whole = numbers and all(1 <= number <= most and not number % 1 for number in numbers)
        if (
            whole
            and spare.title
            and spare.unknown
            and not is_trait(spare)
            and not spare.counts_rows
        ):
            raise columns.doubt(spare.place, f"{cause}, and this column could well be it", key)


def question_unread(columns: Columns) -> None:
    """Refuse a column that is a field under another name, a limit, or a bar to using its rows."""
    for spare in spares(columns):
        if key := _nearly(spare, columns):
            raise columns.doubt(spare.place, f"not a known header, but it may be the {key}", key)
        if owner := _header_over(spare, columns):
            raise InputError(
                f"{columns.where(spare.place)}: {shown(owner.text)} seems to head this column too. "
                f"Give each its own header, or give {ignore_flag(columns.label(spare.place))}"
            )
        if _is_limit(spare):
            keys = [column.key for column in columns.layout.columns]
            limits = [key for key in keys if re.match("min_|max_(kg|d)|under|over|tol", key)]
            fields = f" If it is one of {', '.join(limits)}, give --column FIELD=HEADER." * bool(
                limits
            )
            raise InputError(
                f"{columns.where(spare.place)}: this may limit or change an amount, and is not a "
                f"known header.{fields} To plan without it, give "
                f"{ignore_flag(columns.label(spare.place))}"
            )
        withdrawn = [text for text in spare.texts if mentions(text, "withdrawn")]
        if mentions(spare.title, "in_stock"):
            withdrawn = [text for text in spare.texts if " ".join(words(text)) in phrases("no")]
        if withdrawn and mentions(spare.title, "status", "in_stock"):
            raise InputError(
                f"{columns.where(spare.place)}: rows marked {shown(withdrawn[0])} would be planned "
                f"like the others. Take them out, or give {ignore_flag(columns.label(spare.place))}"
            )


def _header_over(spare: Spare, columns: Columns) -> Heading | None:
    """The heading that an untitled column shares: a merged one, or a tolerance just before it."""
    lines = columns.sheet.lines[columns.header.start : columns.header.end]
    if spare.title:
        return None
    for heading in columns.headings.values():
        merged = any(
            row in down and heading.place in across and spare.place in across
            for down, across in columns.sheet.merges
            for row, _ in lines
        )
        beside = heading.column.units is PER_CENT and spare.place == heading.place + 1
        if heading.column.key != "name" and (merged or (beside and spare.numbers)):
            return heading
    return None


def _nearly(spare: Spare, columns: Columns) -> str | None:
    """The absent field that the header names with a slip or an extra word."""
    absent = [column for column in columns.layout.columns if column.key not in columns.headings]
    for column in absent:
        suits = column.units is None or bool(spare.numbers)
        if column.giveaways and suits and mentions(spare.title, *column.giveaways):
            return column.key
    known = {
        name: column.key
        for column in absent
        if column.giveaways or column.key in ("under", "over", "strips", "group", "surplus")
        for name in column.names
        if " " not in name
    }
    near = difflib.get_close_matches(spare.key, known, n=1, cutoff=_NEARLY_THE_SAME)
    return (
        known[near[0]] if near and spare.unknown and spare.key not in phrases("tolerance") else None
    )


def _is_limit(spare: Spare) -> bool:
    said = " ".join(words(spare.title))
    if not any(re.search("[1-9]", text) for text in spare.texts):
        return False
    if mentions(said, "tolerance"):
        # A tolerance on a size is the slitter's business, and changes no plan.
        cells = (numerals.parse(text.lstrip("±+/- ")) for text in spare.texts)
        sized = all(cell and unit_of(cell.unit) in LENGTHS for cell in cells)
        in_length = not LENGTHS.keys().isdisjoint(words(said.replace("in %", "%")))
        return not (sized or in_length or mentions(said, "width", "thickness", "length", "gauge"))
    signed = not set(words(said)) - {"%"} and re.search("[-+±]", spare.title) is not None
    limiting = mentions(said, "least", "most", "limits", "under", "over") or signed
    amount = mentions(said, "weight", "quantity") or not spare.harmless
    return limiting and amount and bool(spare.numbers)


def is_trait(spare: Spare) -> bool:
    """Whether the header is one that tells materials apart, such as a coating or a section."""
    telling = ("traits", "thickness", "gauge", "grade", "grade_vague", "material", "size")
    return mentions(spare.title, *telling) and not spare.harmless


def values_by_class(
    columns: Columns, spare: Spare, classes: Iterable[tuple[int, Hashable]]
) -> dict[Hashable, set[str]]:
    """What the column holds in each class of rows. `classes` pairs each row with its class."""
    cells = dict(columns.lines)
    values = defaultdict(set)
    for row, kind in classes:
        if text := text_of(cells[row].get(spare.place)):
            values[kind].add("".join(words(text)))
    return values
