"""Which column gives which field. Any doubt about one is an error that names the way out."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.sheets.sheet import Labelled, Line, Sheet, is_blank, letters, text_of
from ckp.formats.tables.headers import choices
from ckp.formats.tables.headers.choices import Placed, column_flag, ignore_flag
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.headers.headless import guess_columns, number_in, unknown_header
from ckp.formats.tables.headers.layout import Header, Layout
from ckp.formats.tables.headers.titles import CHOSEN, ODD_UNIT, Heading, heading_of
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values.dates import parse_date
from ckp.formats.tables.values.ranks import rank_of
from ckp.formats.tables.values.units import unit_names
from ckp.formats.tables.vocabulary import words

# Two columns that give one size in two units differ by their rounding.
_ROUNDING = 0.01


@dataclass
class Columns:
    """A table's header, its `lines` below that, and the heading of each field that it gives.

    `placed` holds the user's choices that apply. `settled` columns are known to need no reading.
    """

    sheet: Sheet
    layout: Layout
    header: Header
    placed: Placed
    lines: list[Line]
    headings: dict[str, Heading] = field(default_factory=dict)
    settled: set[int] = field(default_factory=set)
    _texts: dict[tuple[int, int], list[str]] = field(default_factory=dict)

    @property
    def places(self) -> set[int]:
        """The columns that are read."""
        return {
            at
            for heading in self.headings.values()
            for at in (heading.place, heading.unit_place, *heading.joined)
            if at is not None
        }

    def unread(self) -> list[int]:
        filled = {at for _, cells in self.lines for at in cells}
        return sorted((filled | self.header.titles.keys()) - self.places)

    def texts(self, at: int) -> list[str]:
        """What a column holds, without its empty cells."""
        key = (at, len(self.lines))  # lines are only ever taken out
        if key not in self._texts:
            cells = (cells.get(at) for _, cells in self.lines)
            self._texts[key] = [text_of(cell) for cell in cells if not is_blank(cell)]
        return self._texts[key]

    def label(self, at: int) -> str:
        """What a flag has to call the column."""
        title = self.header.titles.get(at)
        if title and list(self.header.titles.values()).count(title) == 1:
            return title
        return f"{self.layout.name}.{letters(at)}"

    def flag_for(self, key: str, at: int) -> str:
        label = self.label(at)
        if label == self.header.titles.get(at):
            return column_flag(key, label)
        return column_flag(f"{self.layout.name}.{key}", letters(at))

    def doubt(self, at: int, cause: str, key: str | None = None) -> InputError:
        """The error for a column that may give the field, or may have to be ignored."""
        ways = []
        if key:
            # Two columns for one text are joined, as a grade and its coating.
            first = self.headings.get(key)
            places = [first.place, at] if first and first.column.units is None else [at]
            ways.append(" ".join(self.flag_for(key, each) for each in places))
        ways.append(ignore_flag(self.label(at)))
        return InputError(f"{self.where(at)}: {cause}. Give {', or '.join(ways)}")

    def where(self, at: int | None = None) -> str:
        titled = self.header.end > self.header.start
        row = self.sheet.lines[self.header.end - 1][0] if titled else None
        title = self.header.titles.get(at or 0)
        return self.sheet.where(row, at) + (f" ({shown(title)})" if title else "")


def choose_columns(sheet: Sheet, layout: Layout, reading: Reading) -> Columns:
    header, placed = _header(sheet, layout, reading)
    repeats = [cells for _, cells in sheet.lines[header.start : header.end]]
    lines = [line for line in sheet.lines[header.end :] if line[1] not in repeats]
    columns = Columns(sheet, layout, header, placed, lines, settled={at for _, at in placed})
    found = [heading for each in header.found if (heading := _borne_out(each, columns))]
    found += _marked_by_cells(columns)
    found = [each for heading in found for each in _by_signs(heading, columns)]
    found.sort(key=lambda heading: heading[:2])
    guessed = found and not header.titles and not placed
    if not guessed and (missing := layout.missing(found)):
        raise _no_column(columns, missing[0])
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


def _header(sheet: Sheet, layout: Layout, reading: Reading) -> tuple[Header, Placed]:
    header = find_header(sheet, layout, reading.choices)
    lost = bool(layout.missing(header.found))
    if lost and (not header.found or _has_numbers(sheet.lines[header.start : header.end])):
        header = unknown_header(sheet)
    placed = choices.by_title(header.titles, layout, reading.choices)
    others = [choice for choice in reading.choices if choice not in dict(placed)]
    places = sorted({at for _, cells in sheet.lines[header.start :] for at in cells})
    placed += choices.by_letter(places, layout, others, lost=lost)
    found = choices.named_columns(header.titles, layout, placed)
    if not found and not header.titles:
        taken = {at for _, at in placed}
        lines = [
            (row, {at: cell for at, cell in cells.items() if at not in taken})
            for row, cells in sheet.lines[header.end :]
        ]
        if found := guess_columns(lines, layout):
            order = ", ".join(heading.column.key for heading in found)
            reading.note(f"{sheet.where()}: no header, so the columns are taken as {order}")
    return header._replace(found=found), placed


def _has_numbers(lines: Sequence[Line]) -> bool:
    return any(number_in(cell) is not None for _, cells in lines for cell in cells.values())


def _borne_out(heading: Heading, columns: Columns) -> Heading | None:
    """The heading, unless the cells show it to mean something else: Nombre is a name or a count."""
    kind, numeric = heading.column.kind, heading.column.units is not None
    if heading.rank == CHOSEN or not (kind in ("date", "rank") or (numeric and heading.vague)):
        return heading
    texts = columns.texts(heading.place)
    if kind in ("date", "rank"):
        parse = parse_date if kind == "date" else rank_of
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
    """One "Tolerance %" over a column of -10 and a column of +2 gives the two of them."""
    pair = (heading.place, heading.place + 1)
    if heading.column.key != "tolerance" or pair[1] in columns.header.titles:
        return [heading]
    numbers = [[number_in(text) or 0 for text in columns.texts(at)] or [0] for at in pair]
    fields = {column.key: column for column in columns.layout.columns}
    for under, over in ((0, 1), (1, 0)):
        negative = min(numbers[under]) < 0 and max(numbers[under]) <= 0
        if negative and columns.texts(pair[over]) and min(numbers[over]) >= 0:
            sides = (("under", pair[under]), ("over", pair[over]))
            return [heading._replace(column=fields[key], place=at) for key, at in sides]
    return [heading]


def _marked_by_cells(columns: Columns) -> list[Heading]:
    """Headings such as "Tolerance", which count only with the % sign that their cells have."""
    found = []
    for at in columns.header.titles.keys() - {each.place for each in columns.header.found}:
        cells = [cells[at] for _, cells in columns.lines if not is_blank(cells.get(at))]
        marked = all("%" in (c.label if isinstance(c, Labelled) else text_of(c)) for c in cells)
        title = columns.header.titles[at]
        if cells and marked and at not in columns.settled:
            heading = heading_of(f"{title} %", columns.layout.columns, at)
            found += [heading._replace(text=title, unit="")] if heading and heading.unit else []
    return found


def _no_column(columns: Columns, keys: tuple[str, ...]) -> InputError:
    name, titles = columns.layout.name, columns.header.titles
    if not titles:
        flags = " ".join(
            column_flag(f"{name}.{either[0]}", letters(at))
            for at, either in enumerate(columns.layout.required, 1)
        )
        return InputError(
            f"{columns.sheet.where()}: found no header row, and the figures leave open which "
            f"column is which. Add a header, or give each column's letter, as in {flags}"
        )
    return InputError(
        f"{columns.where()}: the {name} {'has' if name == 'stock' else 'have'} no "
        f"{' or '.join(map(repr, keys[:2]))} column. The header holds "
        f"{', '.join(map(shown, list(titles.values())[:20]))}. "
        f"Name the right one with --column {keys[0]}=HEADER"
    )


def _weigh_rival(columns: Columns, first: Heading, second: Heading) -> None:
    """Join, pass over or refuse a second column for one field."""
    column = first.column
    if second.rank == CHOSEN and column.units is None:
        columns.headings[column.key] = first._replace(joined=(*first.joined, second.place))
        return
    foreign = second.rank > first.rank and not columns.layout.foreign.isdisjoint(words(second.text))
    if second.rank != CHOSEN and (
        first.rank == CHOSEN
        or column.key == "name"  # any of several will do, since a name changes no plan
        or foreign
        or _agree(columns.lines, first, second)
    ):
        # A name may still turn out to be a material, and a "t" a thickness.
        if column.key != "name" and len(second.text) > 1:
            columns.settled.add(second.place)
    elif second.rank < ODD_UNIT and (first.rank // 2 == second.rank // 2 or column.rivals):
        ways = ", or ".join(columns.flag_for(column.key, each.place) for each in (second, first))
        raise InputError(
            f"{columns.where(second.place)}: this column and {shown(first.text)} both give the "
            f"{column.key}. Say which to read: {ways}"
        )


def _agree(lines: Sequence[Line], first: Heading, second: Heading) -> bool:
    """Whether the second column says nothing that the first does not."""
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
