"""Finding a table's header: one row, or two, with units or groups above or below the names."""

import re
from collections.abc import Sequence

from ckp.formats.questions import Choice
from ckp.formats.sheets.sheet import Line, Sheet, is_blank, text_of
from ckp.formats.tables.headers.choices import named_columns, place_choices
from ckp.formats.tables.headers.layout import Header, TableLayout
from ckp.formats.tables.headers.titles import LOOSE, Heading, heading_of
from ckp.formats.tables.values.units import MEASURES, PER_CENT, PIECES, unit_of
from ckp.formats.tables.vocabulary import mentions, words

_HEADER_ROWS = 100
_HEADER_COLUMNS = 500
_UNITS = MEASURES | PER_CENT | PIECES

Titles = dict[int, str]


def find_header(sheet: Sheet, layout: TableLayout, choices: Sequence[Choice]) -> Header:
    """Return the first header that names all that the table needs, or else that names most."""
    reader, headers = _HeaderReader(sheet, layout, choices), [Header(0, 0, {}, [])]
    for start, (_, cells) in enumerate(sheet.lines[:_HEADER_ROWS]):
        if len(cells) <= _HEADER_COLUMNS:
            headers.append(header := reader.read(start))
            if not layout.missing([each for each in header.found if each.rank < LOOSE]):
                return header
    return max(headers, key=lambda each: (not layout.missing(each.found), len(each.keys)))


class _HeaderReader:
    """Reads a row as a header, together with what belongs to it in the rows around it."""

    def __init__(self, sheet: Sheet, layout: TableLayout, choices: Sequence[Choice]) -> None:
        self._sheet, self._layout, self._choices = sheet, layout, choices

    def read(self, start: int) -> Header:
        lines, end = self._sheet.lines, start + 1
        titles = _titles(lines[start])
        found = self._found(titles)
        # Above a row that is a whole header by itself, a part of one is only a title.
        if not found or (self._layout.missing(found) and self._is_whole(lines[end : end + 1])):
            return Header(start, end, titles, found)
        while end < min(len(lines), start + 3) and (more := self._below(start, titles, lines[end])):
            titles, end = more, end + 1
        if start and (both := self._above(lines[start - 1], titles)) != titles:
            titles, start = both, start - 1
        return Header(start, end, titles, self._found(titles))

    def _found(self, titles: Titles) -> list[Heading]:
        return named_columns(
            titles, self._layout, place_choices(titles, self._layout, self._choices)
        )

    def _is_whole(self, lines: Sequence[Line]) -> bool:
        return any(not self._layout.missing(self._found(_titles(line))) for line in lines)

    def _heading(self, title: str) -> Heading | None:
        heading = heading_of(title, self._layout.columns)
        return heading if heading and heading.rank < LOOSE - 1 else None

    def _below(self, start: int, titles: Titles, line: Line) -> Titles | None:
        """Add the next row to the titles, if it holds units or the rest of the names."""
        lower = _titles(line)
        if lower == titles or any(re.search("[0-9]", text) for text in lower.values()):
            return None
        upper = self._spread(self._sheet.lines[start][0], titles, lower)
        both, telling = dict(titles), False
        for at, text in lower.items():
            top = upper.get(at, "")
            shared = list(upper.values()).count(top) > 1
            if is_blank(text) and not (shared and mentions(top, "tolerance")):
                continue
            both[at] = self._joined(top, text)
            new, old = self._heading(both[at]), self._heading(top)
            is_unit = unit_of(text) in _UNITS and not (old and old.field.units is None)
            if is_unit or (new and new.field.units is not None):
                telling = True
            elif old and not shared and not (new and new.field is old.field) and at in titles:
                if not mentions(text, "unit"):
                    return None
                both[at] = top
        return both if telling else None

    def _above(self, line: Line, titles: Titles) -> Titles:
        """Return the titles with the units or the groups that the row above gives them."""
        own = _titles(line)
        if any(_is_sentence(text) for text in own.values()):
            return titles
        both = dict(titles)
        # In a row of units, one that is not known has to be reported.
        of_units = 2 * sum(unit_of(text) in MEASURES for text in own.values()) > len(own)
        for at, top in self._spread(line[0], own, titles).items():
            title = titles.get(at, "")
            old, new = self._heading(title), self._heading(f"{top} {title}")
            if re.search("[0-9]", top):
                continue
            if not title:
                if len(own) > 1:
                    both[at] = top
            elif unit_of(top) in _UNITS:
                # A unit that merely lies beside a column of another kind is not that column's.
                if (at in own and not (old and old.field.units is None)) or (new and new.unit):
                    both[at] = self._joined(title, top)
            elif of_units and at in own and old and old.field.units and not old.unit and not new:
                both[at] = title if is_blank(top) or mentions(top, "unit") else f"{title} ({top})"
            elif new and not (old and old.field is new.field and not new.unit):
                both[at] = f"{top} {title}"
            elif len(own) > 1 or self._is_merged(line[0], at):
                both[at] = self._with_unit_of(top, title)
        return both

    def _joined(self, top: str, text: str) -> str:
        if not top:
            return text
        if (unit := unit_of(text)) in _UNITS:
            same = any(_UNITS.get(word) == _UNITS[unit] for word in words(top))
            return top if same else f"{top} ({unit})"
        if self._heading(f"{top} {text}") or not self._heading(text):
            return f"{top} {text}"
        return self._with_unit_of(top, text)

    def _with_unit_of(self, group: str, title: str) -> str:
        """Give a title the unit of its group: Width under "Size (in)" is in inches."""
        heading = self._heading(title)
        last = unit_of(re.split(r"[(\[,]|\b(?:in|em|en) ", group)[-1])
        if heading and not heading.unit and last in (heading.field.units or {}):
            return f"{title} ({last})"
        return title

    def _spread(self, row: int, upper: Titles, lower: Titles) -> Titles:
        """Spread each upper title over all the columns that it spans.

        A CSV file loses its merged cells, so there a title spans the untitled columns after it.
        """
        spread = dict(upper)
        for merge in self._sheet.merges:
            if row in merge.rows and (title := upper.get(merge.columns[0])):
                spread |= {at: title for at in lower if at in merge.columns}
        for at in sorted(lower):
            if at not in spread and at - 1 in spread and at - 1 in lower and not self._sheet.merges:
                before = spread[at - 1]
                if len(upper) > 1 and unit_of(before) not in _UNITS:
                    spread[at] = before
        return spread

    def _is_merged(self, row: int, at: int) -> bool:
        return any(row in merge.rows and at in merge.columns for merge in self._sheet.merges)


def _is_sentence(text: str) -> bool:
    """Return whether a text, as "All sizes in inches", speaks of more than the column below."""
    long = ":" in text or len(words(text)) > (1 if mentions(text, "unit") else 2)
    return long and not mentions(text, "tolerance") and not re.search(r"[(\[]", text)


def _titles(line: Line) -> Titles:
    return {at: text_of(cell) for at, cell in line[1].items()}
