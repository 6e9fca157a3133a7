"""Which column gives which field. Any doubt about one is an error that names the way out."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Flag, FlagSet, Question
from ckp.formats.sheets.sheet import Labelled, Line, Sheet, is_blank, letters, text_of
from ckp.formats.tables.headers import choices
from ckp.formats.tables.headers.choices import Placed
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.headers.headless import guess_columns, number_in, unknown_header
from ckp.formats.tables.headers.layout import Header, TableLayout
from ckp.formats.tables.headers.likeliest import likeliest_columns
from ckp.formats.tables.headers.titles import (
    CHOSEN,
    FALLBACK,
    ODD_UNIT,
    Heading,
    heading_of,
    headings,
)
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values import sections
from ckp.formats.tables.values.dates import parse_date
from ckp.formats.tables.values.dittos import spell_out_dittos
from ckp.formats.tables.values.ranks import flag_of, rank_of
from ckp.formats.tables.values.units import LENGTHS, unit_names
from ckp.formats.tables.vocabulary import mentions, phrases, words

# Two columns that give one size in two units differ by their rounding.
_ROUNDING = 0.01
_SAMPLE = 200
_PARSERS: dict[str, Callable[[str], object]] = {
    "date": parse_date,
    "rank": rank_of,
    "flag": flag_of,
}


@dataclass
class Columns:
    """A table's header, its `lines` below that, and the heading of each field that it gives.

    `placed` holds the user's choices that apply. `settled` columns are known to need no reading.
    `displaced` ones would have given a field, if another had not. No row meets the conditions on
    `unmatched` ones. The `struck_rows` are gone for good. Once the rows are read, `lines` holds
    only the records.
    """

    sheet: Sheet
    layout: TableLayout
    header: Header
    placed: Placed
    lines: list[Line]
    headings: dict[str, Heading] = field(default_factory=dict)
    settled: set[int] = field(default_factory=set)
    displaced: dict[int, Heading] = field(default_factory=dict)
    unmatched: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    _texts: dict[int, list[str]] = field(default_factory=dict)

    def keep(self, lines: list[Line]) -> None:
        self.lines, self._texts = lines, {}

    @property
    def places(self) -> set[int]:
        """The columns that are read."""
        return {
            at
            for heading in self.headings.values()
            for at in (heading.place, heading.unit_place, *heading.joined)
            if at is not None
        }

    @property
    def record_places(self) -> set[int]:
        """The columns that make a line a record. A Part or a Due date also holds headings."""
        return self.places - {
            heading.place
            for key, heading in self.headings.items()
            if key in self.layout.incidental or (key == "name" and heading.rank >= FALLBACK)
        }

    def used_for(self, *uses: str) -> list[int]:
        """Return the columns that the user has chosen for these uses, in the choices' order."""
        return list(dict.fromkeys(at for choice, at in self.placed if choice.field in uses))

    def unread(self) -> list[int]:
        filled = {at for _, cells in self.lines for at in cells}
        return sorted((filled | self.header.titles.keys()) - self.places)

    def texts(self, at: int) -> list[str]:
        """Return what a column holds, without its empty cells."""
        if at not in self._texts:
            cells = (cells.get(at) for _, cells in self.lines)
            self._texts[at] = [text_of(cell) for cell in cells if not is_blank(cell)]
        return self._texts[at]

    def answer(self, flag: str, at: int, before: str = "", after: str = "") -> Flag:
        """Return a flag that names the column by its title or, if need be, by its letter."""
        title = self.header.titles.get(at, "")
        alike = [
            each for each in self.header.titles.values() if each.casefold() == title.casefold()
        ]
        if len(alike) == 1 and title.isprintable() and not re.search(r"=|^-|[!<>]$", title):
            return Flag(flag, f"{before}{title}{after}", self.layout.name, title)
        return Flag(flag, f"{before}{letters(at)}{after}", self.layout.name)

    def read_as(self, key: str, at: int) -> Flag:
        return self.answer("--column", at, f"{key}=")

    def ignore(self, at: int) -> Flag:
        return self.answer("--ignore-column", at)

    def doubt(self, at: int, cause: str, *ways: FlagSet | Flag, unlikely: bool = False) -> Question:
        """Return a question about a column. Ignoring it is the last way, or first if `unlikely`."""
        every = [*ways, self.ignore(at)]
        return Question(f"{self.where(at)}: {cause}", *(every[::-1] if unlikely else every))

    def where(self, at: int | None = None) -> str:
        titled = self.header.end > self.header.start
        row = self.sheet.lines[self.header.end - 1][0] if titled else None
        title = self.header.titles.get(at or 0)
        return self.sheet.where(row, at) + (f" ({shown(title)})" if title else "")


def choose_columns(sheet: Sheet, layout: TableLayout, reading: Reading) -> Columns:
    header, placed = _header(sheet, layout, reading)
    repeats = [cells for _, cells in sheet.lines[header.start : header.end]]
    lines = spell_out_dittos([line for line in sheet.lines[header.end :] if line[1] not in repeats])
    columns = Columns(sheet, layout, header, placed, lines, settled=choices.taken(placed))
    reading.log.opened.append(columns)
    found = [heading for each in header.found if (heading := _borne_out(each, columns))]
    found += _marked_by_cells(columns)
    found = [each for heading in found for each in _by_signs(heading, columns)]
    found = _with_sections(found, columns)
    found = layout.reranked(found)
    found.sort(key=lambda heading: heading[:2])
    guessed = found and not header.titles and not placed
    if not guessed and (missing := layout.missing(found)):
        raise _no_column(columns, found, missing)
    for heading in found:
        columns.headings.setdefault(heading.column.key, heading)
    needless = layout.needless(columns.headings, lines)
    for heading in found:
        key = heading.column.key
        if key in needless:
            columns.headings.pop(key, None)
            columns.settled.add(heading.place)
        elif columns.headings[key].place != heading.place:
            _weigh_rival(columns, columns.headings[key], heading)
        elif heading.unit and heading.unit not in (units := heading.column.units or {}):
            raise InputError(
                f"{columns.where(heading.place)}: {shown(heading.unit)} is not a unit of this "
                f"column. Use one of {unit_names(units)}"
            )
    return columns


def _header(sheet: Sheet, layout: TableLayout, reading: Reading) -> tuple[Header, Placed]:
    header = find_header(sheet, layout, reading.options.choices)
    lost = bool(layout.missing(header.found))
    if lost and (not header.found or _has_numbers(sheet.lines[header.start : header.end])):
        header = unknown_header(sheet)
    placed = choices.by_title(header.titles, layout, reading.options.choices)
    others = [choice for choice in reading.options.choices if choice not in dict(placed)]
    places = sorted({at for _, cells in sheet.lines[header.start :] for at in cells})
    placed += choices.by_letter(places, layout, others, lost=lost)
    found = choices.named_columns(header.titles, layout, placed)
    if not found and not header.titles:
        taken = choices.taken(placed)
        lines = [
            (row, {at: cell for at, cell in cells.items() if at not in taken})
            for row, cells in sheet.lines[header.end :]
        ]
        if found := guess_columns(lines, layout):
            order = ", ".join(heading.column.key for heading in found)
            reading.log.note(f"{sheet.where()}: no header, so the columns are taken as {order}")
    return header._replace(found=found), placed


def _has_numbers(lines: Sequence[Line]) -> bool:
    return any(number_in(cell) is not None for _, cells in lines for cell in cells.values())


def _borne_out(heading: Heading, columns: Columns) -> Heading | None:
    """Return the heading, unless the cells belie it: Nombre may be a name or a count."""
    kind, numeric = heading.column.kind, heading.column.units is not None
    if heading.rank == CHOSEN or not (kind in _PARSERS or (numeric and heading.vague)):
        return heading
    texts = columns.texts(heading.place)
    if parse := _PARSERS.get(kind):
        return heading if any(parse(text) not in (None, {}) for text in texts) else None
    if not any(texts):
        return heading
    alone = [other.column for other in columns.header.found].count(heading.column) == 1
    if any(re.search("[0-9¼-¾]", text) if alone else number_in(text) for text in texts):
        return heading
    textual = tuple(column for column in columns.layout.columns if column.units is None)
    needed = columns.layout.missing([each for each in columns.header.found if each != heading])
    return heading_of(heading.text, textual, heading.place) or (heading if needed else None)


def _by_signs(heading: Heading, columns: Columns) -> list[Heading]:
    """Split one "Tolerance %" over a column of -10 and a column of +2 into two headings."""
    pair = (heading.place, heading.place + 1)
    if heading.column.key != "tolerance" or pair[1] in columns.header.titles:
        return [heading]
    numbers = [[number_in(text) or 0 for text in columns.texts(at)] or [0] for at in pair]
    for under, over in ((0, 1), (1, 0)):
        negative = min(numbers[under]) < 0 and max(numbers[under]) <= 0
        if negative and columns.texts(pair[over]) and min(numbers[over]) >= 0:
            sides = (("under", pair[under]), ("over", pair[over]))
            return [
                heading._replace(column=columns.layout.fields[key], place=at) for key, at in sides
            ]
    return [heading]


def _with_sections(found: list[Heading], columns: Columns) -> list[Heading]:
    """Let a size such as 1.5 x 200 give whichever of the two fields no other column does."""
    fields = columns.layout.fields
    if not fields["width"].convert:
        return found
    sized = (replace(fields["width"], names=phrases("section")),)
    titles = {at: title for at, title in columns.header.titles.items() if at not in columns.settled}
    candidates = [each for each in found if each.column.key in ("width", "thickness")]
    if not any(each.column.key == "width" for each in found):
        candidates += headings(titles, sized)
    for heading in candidates:
        texts = [text for text in columns.texts(heading.place) if not mentions(text, "total")]
        del texts[_SAMPLE:]
        if 2 * sum(sections.parts(text) is not None for text in texts) > len(texts):
            others = [each for each in found if each.place != heading.place]
            given = {each.column.key for each in others}
            keys = [key for key in ("width", "thickness") if key not in given]
            keys = keys or [heading.column.key]
            # Its brackets are as likely to hold the order of the two as a unit.
            own = heading._replace(section=True, unit=heading.unit * (heading.unit in LENGTHS))
            return others + [own._replace(column=fields[key]) for key in keys]
    return found


def _marked_by_cells(columns: Columns) -> list[Heading]:
    """Return headings such as "Tolerance", which count only by the % sign in their cells."""
    found = []
    for at in columns.header.titles.keys() - {each.place for each in columns.header.found}:
        cells = [cells[at] for _, cells in columns.lines if not is_blank(cells.get(at))]
        marked = all("%" in (c.label if isinstance(c, Labelled) else text_of(c)) for c in cells)
        title = columns.header.titles[at]
        if cells and marked and at not in columns.settled:
            heading = heading_of(f"{title} %", columns.layout.columns, at)
            found += [heading._replace(text=title, unit="")] if heading and heading.unit else []
    return found


def _no_column(
    columns: Columns, found: list[Heading], missing: list[tuple[str, ...]]
) -> InputError:
    name, titles = columns.layout.name, columns.header.titles
    used = columns.settled | {each.place for each in found if each.column.key != "name"}
    places = sorted({at for _, cells in columns.lines for at in cells} - used)
    keys = [either[0] for either in missing]
    unread = {at: (titles.get(at, ""), columns.texts(at)) for at in places}
    guess = likeliest_columns(keys, unread, columns.layout)
    if titles:
        lacking = " and no ".join(" or ".join(map(repr, either[:2])) for either in missing)
        cause = (
            f"{columns.where()}: the {name} {'has' if name == 'stock' else 'have'} no {lacking} "
            f"column. The header holds {', '.join(map(shown, list(titles.values())[:20]))}"
        )
    else:
        cause = (
            f"{columns.sheet.where()}: found no header row, and the figures leave open which "
            "column is which"
        )
    if not guess:
        flags = " ".join(f"--column {name}.{key}=HEADER" for key in keys)
        return InputError(f"{cause}. Give {flags}, with a column's header or its letter")
    return Question(
        f"{cause}. What follows is a guess from the figures",
        tuple(columns.read_as(key, at) for key, at in guess),
    )


def _weigh_rival(columns: Columns, first: Heading, second: Heading) -> None:
    """Join, pass over or refuse a second column for one field."""
    column = first.column
    if second.rank == CHOSEN and (column.units is None or column.key == "demand"):
        columns.headings[column.key] = first._replace(joined=(*first.joined, second.place))
        return
    foreign = second.rank > first.rank and not columns.layout.foreign.isdisjoint(words(second.text))
    if second.rank == CHOSEN:
        raise InputError(
            f"{columns.where(second.place)}: this column and {shown(first.text)} are both given "
            f"as the {column.key}. Give only one"
        )
    # Any of several names will do. One may still turn out to be a material, and a "t" a thickness.
    if column.key == "name" or column.first_counts:
        return
    if _agree(columns.lines, first, second):
        columns.settled.update([second.place] * (len(second.text) > 1))
    elif first.rank == CHOSEN or foreign:
        if len(second.text) > 1:
            columns.displaced[second.place] = second
    elif second.rank < ODD_UNIT and (first.rank // 2 == second.rank // 2 or column.rivals):
        if _is_second_table(columns, second.place - first.place):
            raise InputError(
                f"{columns.where(second.place)}: the header repeats, as that of two tables side by "
                "side. Put the second table below the first"
            )
        raise Question(
            f"{columns.where(second.place)}: this column and {shown(first.text)} both give the "
            f"{column.key}",
            *(columns.read_as(column.key, each.place) for each in (second, first)),
        )


def _is_second_table(columns: Columns, offset: int) -> bool:
    """Return whether the headers of several fields stand again so many columns to the right."""
    titles = columns.header.titles
    again = (
        titles.get(each.place + offset) == titles.get(each.place, "")
        for each in columns.headings.values()
    )
    return sum(again) > 1


def _agree(lines: Sequence[Line], first: Heading, second: Heading) -> bool:
    """Return whether the second column says nothing that the first does not."""
    units = first.column.units or {}
    sizes = [float(units[each.unit].size) if each.unit in units else 1 for each in (first, second)]
    for _, cells in lines:
        one, other = cells.get(first.place), cells.get(second.place)
        if is_blank(other) or (text_of(one) == text_of(other) and sizes[0] == sizes[1]):
            continue
        numbers = [
            (number_in(cell) or 0) * size for cell, size in zip((one, other), sizes, strict=True)
        ]
        if sizes[0] == sizes[1] or not math.isclose(numbers[0], numbers[1], rel_tol=_ROUNDING):
            return False
    return True
