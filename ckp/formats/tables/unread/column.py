"""A column that is not read, and what its header and its cells say."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ckp.formats.sheets.sheet import is_blank, plain_text, text_of
from ckp.formats.tables.headers.titles import spelt_out
from ckp.formats.tables.options import MATERIAL_PART
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.dates import parse_date
from ckp.formats.tables.values.units import MEASURES, WEIGHTS, number_in, unit_of
from ckp.formats.tables.vocabulary import folded, mentions, phrases, words

_GRAMMAGE = re.compile(r"(?<![^\W\d])(gr?|\u0433) ?/ ?(m[2²q]|qm|м[2²]|㎡)|[⌀∅]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class UnreadColumn:
    """A table's column that holds something. That of its names counts too."""

    table: Table
    place: int

    @cached_property
    def title(self) -> str:
        return spelt_out(self.table.title(self.place))

    @property
    def key(self) -> str:
        """What the same header in another sheet has in common with it."""
        return unit_of(self.title.partition("(")[0])

    @property
    def texts(self) -> list[str]:
        return self.table.texts(self.place)

    @property
    def has_gaps(self) -> bool:
        return len(self.texts) < len(self.table.lines)

    @cached_property
    def values(self) -> list[str]:
        """Each of its texts once, in its first spelling."""
        spellings: dict[str, str] = {}
        for text in dict.fromkeys(self.texts):
            spellings.setdefault(folded(text), text)
        return list(spellings.values())

    @property
    def differs(self) -> bool:
        return len(self.values) > 1 or self.has_gaps

    @cached_property
    def numbers(self) -> list[float]:
        """Its different numbers, if it holds nothing else. A code such as 0010 is none."""
        numbers = []
        for text in self.values:
            if (number := number_in(text)) is None or re.fullmatch("0[0-9]+", text):
                return []
            numbers.append(number)
        return numbers

    def says(self, *meanings: str) -> bool:
        """Return whether a word of its header has one of the meanings."""
        return mentions(self.title, *meanings)

    def says_only(self, *meanings: str) -> bool:
        """Return whether its header has such words, and none that could change their sense."""
        rest = set(words(self.title)) - phrases("fillers", "beside", *meanings) - MEASURES.keys()
        return self.says(*meanings) and not rest

    @property
    def is_weight(self) -> bool:
        unit = not (WEIGHTS.keys() - {"t"}).isdisjoint(words(self.title)) or "(t)" in self.title
        return unit or self.says("weight")

    @property
    def is_measure(self) -> bool:
        """Whether it gives a measure of the material, such as a diameter or a grammage."""
        named = self.says("measures", "diameter", "thickness", "gauge", "width", "height")
        return bool(named or _GRAMMAGE.search(self.title)) and bool(re.search(r"\d", self.texts[0]))

    def by_material(
        self, trait: Callable[[str], str] = folded, *, whole: bool = True
    ) -> dict[tuple[str, ...], set[str]]:
        """Return what its cells say in the rows of each material, `whole` or only by its name."""
        table, found = self.table, defaultdict(set)
        keys = (*table.layout.material, "group") if whole else table.layout.material[:1]
        own = [table.headings[key] for key in keys if key in table.headings]
        places = [at for each in own for at in (each.place, *each.joined)]
        places += table.chosen(MATERIAL_PART) * whole
        for _, cells in table.lines:
            cell = cells.get(self.place)
            material = tuple(folded(text_of(cells.get(at))) for at in places)
            found[material].add("" if is_blank(cell) else trait(plain_text(cell)))
        return found


def is_date(text: str) -> bool:
    return not text.isdigit() and bool(parse_date(text))


def unread_columns(table: Table) -> Iterator[UnreadColumn]:
    """Yield the columns that hold something, and that nobody has accounted for."""
    places = (at for at in table.unread() if at not in table.settled)
    return (UnreadColumn(table, at) for at in places if table.texts(at))
