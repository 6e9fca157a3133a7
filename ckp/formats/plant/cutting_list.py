"""A slitting plan's cutting list, read back after a person may have edited it.

Only the columns of `READ` count. The others are worked out from these, but their sizes show whether
a name still stands for the same order or coil.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Literal

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_COIL_WIDTH, MAX_COILS, MAX_PARTS, MAX_PIECES
from ckp.base.terminal import safe
from ckp.check.stated import KnownRow, Place, PlannedSize, RowKind, StatedPlan
from ckp.formats.plant import stored
from ckp.formats.questions import listed_rows
from ckp.formats.sheets.sheet import STRUCK, Cell, Line, Sheet, Unusable, text_of
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.sheet_choice import sheets_in
from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.units import LENGTHS, WEIGHTS
from ckp.formats.tables.vocabulary import phrase
from ckp.migrations.plans import locks_in_run_list
from ckp.steel.input.model import Coil, Order
from ckp.steel.results.plan import checksum

TITLE = "Cutting list"
PATTERN, COIL, COILS, PIECE, ORDER = "Pattern", "Coil", "Coils", "Piece", "Order"
STRIPS, NOTE, SETUP = "Strips per coil", "Note", "Set-up"
PARTS, PARTS_IN_ALL = "Parts", "Parts in all"
LOCKED, TAKEN_OUT, IN_SHEET, RUN_LIST = "Locked", "taken out", "In the sheet", "Run list"
KNIVES, COIL_WIDTH, IN_STOCK, PRIORITY, DUE = "Knives", "Coil width", "In stock", "Priority", "Due"
CHECKSUM, FREE = "Checksum", "free"
NEEDED = (PATTERN, COIL, COILS, PIECE, ORDER, STRIPS)
READ = (*NEEDED, NOTE, SETUP, PARTS, PARTS_IN_ALL, LOCKED, IN_SHEET, CHECKSUM)
_UNLOCKED = ("", "no", "n", "false", "0", "-")
_HEADER_LINES = 10
# The titles of columns that are not edited, each with the size of its unit.
_ORDERED = {f"Ordered {name}": unit.size for name, unit in WEIGHTS.items()} | {"Ordered strips": 1}
_COIL_WEIGHTS = {f"Coil {name}": unit.size for name, unit in WEIGHTS.items()}
_WIDTHS, _COIL_WIDTHS, _KNIVES = (
    {title: 1} | {f"{title} ({name})": unit.size for name, unit in LENGTHS.items()}
    for title in ("Width", COIL_WIDTH, KNIVES)
)
# Each title that is read back, by its words.
TITLES = {
    phrase(title): title
    for title in chain(
        READ, (IN_STOCK, PRIORITY, DUE), _WIDTHS, _ORDERED, _COIL_WEIGHTS, _COIL_WIDTHS, _KNIVES
    )
}


@dataclass
class _Pattern:
    """The rows of one pattern. Its `cells` hold for all of them, and each has its first row."""

    cells: dict[str, tuple[Any, int]] = field(default_factory=dict)
    pieces: dict[str, dict[str, int]] = field(default_factory=dict)
    rows: dict[tuple[str, str], list[int]] = field(default_factory=dict)
    is_locked: bool = False
    knives: list[float] | None = None
    checksum: str = ""


def read_cutting_list(
    data: bytes, path: str, orders: Sequence[Order], coils: Sequence[Coil], reading: Reading
) -> StatedPlan:
    """Return the plan, with names matched to the orders and coils as a sheet would show them."""
    sheets = _sheets(data, path, reading)
    sheet, start, columns = _table(sheets, path)
    header = sheet.lines[start - 1][1]
    header |= {at: TITLES.get(phrase(text_of(cell)), cell) for at, cell in header.items()}
    others = {other.title: other for other in sheets if other is not sheet and other.lines}
    others |= stored.parted(sheet, start)
    mark = stored.decimal_mark(sheet)
    rush = stored.RUSH.read(others.get(stored.RUSH.title), mark)
    names: dict[RowKind, dict[str, str]] = {
        "order": _as_shown(order.name for order in (*rush, *orders)),
        "coil": _as_shown(coil.name for coil in coils),
    }
    reader = _ListReader(sheet, columns, names, sheet.lines[start - 1])
    for line in sheet.lines[start:]:
        reader.read(line)
    if LOCKED not in columns and RUN_LIST in others:
        texts = [{at: text_of(c) for at, c in row.items()} for _, row in others[RUN_LIST].lines]
        reader.locked |= locks_in_run_list(texts, _is_locked)
    sizes = [*_sizes(sheet.lines[start - 1 :], "order", mark, rows=True)]
    records: dict[tuple[RowKind, str], KnownRow] = {}
    for kind, known in names.items():
        lines = own.lines if (own := others.get(f"{kind.title()}s")) else []
        sizes += _sizes(lines, kind, mark, rows=False)
        records |= _records(lines or sheet.lines[start - 1 :], kind, known, sizes, mark)
    named = [each._replace(name=names[each.kind].get(each.name, each.name)) for each in sizes]
    for name, count in Counter(name for name, _ in reader.taken_out).items():
        if (record := records.get(("coil", name))) and record.quantity is not None:
            records["coil", name] = record._replace(quantity=record.quantity + count)
    numbering = stored.NUMBERING.read(others.get(stored.NUMBERING.title), mark)
    done = stored.DONE.read(others.get(stored.DONE.title), mark)
    last = max([0, *(each.last_setup for each in numbering), *(row.setup for row in done)])
    plan = replace(reader.plan(last), sizes=named, records=records)
    short = (each["name"] for each in plan.document["unmet"])
    plan = replace(plan, ranks={name: _rank(plan.record("order", name)) for name in short})
    coils_out = (plan.record("coil", name)._replace(quantity=n) for name, n in reader.taken_out)
    changed = stored.CHANGED.read(others.get(stored.CHANGED.title), mark)
    changed = tuple(replace(e, name=names["order"].get(e.name, e.name)) for e in changed)
    done = tuple(replace(row, name=names[row.kind].get(row.name, row.name)) for row in done)
    return plan.amended(rush, coils_out, changed, done)


def with_edits_noted(plan: StatedPlan, checksums: Mapping[int, str]) -> StatedPlan:
    """Return the plan with no knives for the set-ups whose printed pages no longer hold."""
    patterns = plan.patterns_by_setup()
    edited = (n for n, stated in checksums.items() if checksum(patterns.get(n, ())) != stated)
    return replace(plan, knives={**plan.knives, **dict.fromkeys(edited, ())})


def _rank(record: KnownRow) -> tuple[float | None, str | None]:
    cells = dict(record.cells)
    due = cells.get(DUE, "")
    return _figure(cells, {PRIORITY: 1}, ""), due if re.fullmatch("[0-9]{4}-..-..", due) else None


def _is_locked(mark: str) -> bool:
    return mark.casefold() not in _UNLOCKED


def _records(
    lines: Sequence[Line],
    kind: RowKind,
    names: Mapping[str, str],
    sizes: Iterable[PlannedSize],
    mark: str,
) -> dict[tuple[RowKind, str], KnownRow]:
    """Return the sizes of each order or coil in a table, and the cells of its first row."""
    known = {(each.name, each.field): each.value for each in sizes if each.kind == kind}
    titles = {text_of(cell): at for at, cell in reversed(lines[0][1].items())}
    records: dict[tuple[RowKind, str], KnownRow] = {}
    for _, row in lines[1:]:
        cells = {title: text_of(row.get(at)) for title, at in titles.items()}
        if (text := cells.get(kind.title())) and (kind, names.get(text, text)) not in records:
            name = names.get(text, text)
            width, kg = known.get((text, "width")), known.get((text, "kg"))
            if kind == "coil":
                width, kg = (
                    width or _figure(cells, _COIL_WIDTHS, mark),
                    kg or _figure(cells, _COIL_WEIGHTS, mark),
                )
            quantity = _figure(cells, _ORDERED if kind == "order" else {IN_STOCK: 1}, mark)
            records[kind, name] = KnownRow(name, width, kg, (*cells.items(),), quantity)
    return records


def _figure(cells: Mapping[str, str], sizes: Mapping[str, Any], mark: str) -> float | None:
    """Return the number under the first of these titles that has one, times that title's size."""
    for title, size in sizes.items():
        if title in cells and (numeral := numerals.parse(cells[title])):
            return float(numeral.under(mark) * size)
    return None


def _sizes(lines: Sequence[Line], kind: RowKind, mark: str, *, rows: bool) -> Iterator[PlannedSize]:
    """Yield the sizes in a table that ckp has written, in mm and kg."""
    titles = {text_of(cell): at for at, cell in reversed(lines[0][1].items())} if lines else {}
    known: list[tuple[str, Literal["width", "kg"], Any]] = []
    known += ((title, "width", size) for title, size in _WIDTHS.items())
    known += ((f"{name} each", "kg", unit.size) for name, unit in WEIGHTS.items())
    for title, key, size in known:
        for row, cells in lines[1:] if title in titles else ():
            name = text_of(cells.get(titles.get(kind.title(), 0)))
            if numeral := numerals.parse(text_of(cells.get(titles[title]))):
                value = float(numeral.under(mark) * size)
                yield PlannedSize(kind, name, key, value, row if rows else None)


def _columns(cells: dict[int, Cell]) -> dict[str, int]:
    places = {phrase(text_of(cell)): at for at, cell in sorted(cells.items(), reverse=True)}
    return {title: places[phrase(title)] for title in READ if phrase(title) in places}


def _sheets(data: bytes, path: str, reading: Reading) -> list[Sheet]:
    def score(lines: list[Line]) -> int:
        return max((len(_columns(cells)) for _, cells in lines[:_HEADER_LINES]), default=0)

    reading.files[path] = data
    return sheets_in(path, score, reading)


def _table(sheets: list[Sheet], path: str) -> tuple[Sheet, int, dict[str, int]]:
    sheets = [sheet for sheet in sheets if sheet.title == TITLE] or sheets
    found = [
        (sheet, start, columns)
        for sheet in sheets
        for start, (_, cells) in enumerate(sheet.lines[:_HEADER_LINES], 1)
        if (columns := _columns(cells)).keys() >= set(NEEDED)
    ]
    if len({id(sheet) for sheet, _, _ in found}) != 1:
        raise InputError(
            f"{path}: a plan needs one sheet {TITLE!r}, as ckp slit writes it, with the "
            f"columns {', '.join(NEEDED)}"
        )
    return found[0]


def _as_shown(names: Iterable[str]) -> dict[str, str]:
    """Return each name under the texts that a cell with it may give."""
    known = list(names)
    texts: dict[str, str] = {}
    for name in known:
        text = text_of(safe(name))
        forms = unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)
        texts |= dict.fromkeys([f"'{text}", *forms], name)
    return texts | {name: name for name in known}


class _ListReader:
    def __init__(
        self,
        sheet: Sheet,
        columns: dict[str, int],
        names: Mapping[RowKind, Mapping[str, str]],
        header: Line,
    ) -> None:
        self._sheet, self._columns = sheet, columns
        titles = ((at, _KNIVES.get(text_of(cell))) for at, cell in header[1].items())
        self._knives = next(((at, float(size)) for at, size in titles if size), None)
        self._orders, self._coils = names["order"], names["coil"]
        self.locked: set[int] = set()
        self.taken_out: list[tuple[str, float | None]] = []
        self._struck = {row for row, at in sheet.marks[STRUCK] if at in columns.values()}
        self._patterns: dict[str, _Pattern] = {}
        self._last: _Pattern | None = None
        self._unmet: list[str] = []
        self._faults: list[str] = []

    def read(self, line: Line) -> None:
        row, cells = line
        texts = {title: self._text(row, title, cells) for title in READ}
        order = self._orders.get(texts[ORDER], texts[ORDER])
        if row in self._struck:
            raise InputError(f"{self._sheet.where(row)}: this is struck through. Delete it, or not")
        if not any(texts[title] for title in (COIL, COILS, STRIPS)) and (texts[NOTE] or not order):
            self._unmet += [order] * bool(order)
            return
        if texts[NOTE].casefold() == TAKEN_OUT and not (order or texts[STRIPS]):
            count = int(self._number(row, COILS, texts, MAX_COILS, whole=True)) or 1
            listed = self._number(row, IN_SHEET, texts, MAX_COILS, whole=True) or None
            self.taken_out += [(self._coils.get(texts[COIL], texts[COIL]), listed)] * count
            return
        for title in (ORDER, STRIPS):
            if not texts[title]:
                raise InputError(f"{self._where(row, title)}: the cell is empty")
        pattern, piece = self._pattern_of(row, texts), phrase(texts[PIECE]) or FREE
        pattern.is_locked |= _is_locked(texts[LOCKED])
        pattern.checksum = pattern.checksum or texts[CHECKSUM]
        if self._knives and pattern.knives is None:
            positions = re.findall(r"[0-9]+(?:\.[0-9]+)?", text_of(cells.get(self._knives[0])))
            pattern.knives = [float(each) * self._knives[1] for each in positions]
        values = {
            COIL: self._coils.get(texts[COIL], texts[COIL]),
            COILS: self._number(row, COILS, texts, MAX_PIECES),
            SETUP: self._number(row, SETUP, texts, MAX_PIECES, whole=True),
            PARTS: self._number(row, PARTS, texts, MAX_PARTS, whole=True),
            f"{PARTS_IN_ALL} {piece}": self._number(
                row, PARTS_IN_ALL, texts, MAX_PARTS, whole=True
            ),
        }
        for key, value in values.items():
            first, first_row = (
                pattern.cells.setdefault(key, (value, row)) if value else (value, row)
            )
            if first != value:
                self._faults.append(
                    f"row {row}: {shown(value)} differs from {shown(first)} in row {first_row}, "
                    f"which is of the same pattern. Give them one {key.removesuffix(f' {piece}')}"
                )
        if count := int(self._number(row, STRIPS, texts, MAX_COIL_WIDTH, whole=True)):
            strips = pattern.pieces.setdefault(piece, {})
            strips[order] = min(strips.get(order, 0) + count, MAX_COIL_WIDTH)
            pattern.rows.setdefault((piece, order), []).append(row)

    def _pattern_of(self, row: int, texts: dict[str, str]) -> _Pattern:
        """Return a row's pattern. With no number it is that above, unless the coil differs."""
        coil = self._coils.get(texts[COIL], texts[COIL])
        last = self._last
        if texts[PATTERN] or last is None or coil not in ("", last.cells.get(COIL, [""])[0]):
            last = self._patterns.setdefault(texts[PATTERN] or f"of row {row}", _Pattern())
        self._last = last
        return last

    def _where(self, row: int, title: str) -> str:
        return str(self._sheet.where(row, column=self._columns[title], header=title))

    def _text(self, row: int, title: str, cells: dict[int, Cell]) -> str:
        cell = cells.get(self._columns.get(title, 0))
        if isinstance(cell, Unusable):
            raise InputError(f"{self._where(row, title)}: {cell.cause}")
        return text_of(cell)

    def _number(
        self, row: int, title: str, texts: dict[str, str], most: int, *, whole: bool = False
    ) -> float:
        """Return a cell's number, or 0 if it is empty. None of these is written in thousands."""
        if not (text := texts[title]):
            return 0
        numeral, where = numerals.parse(text), f"{self._where(row, title)}: this"
        if numeral is None or numeral.unit:
            raise InputError(f"{self._where(row, title)}: {shown(text)} is not a number")
        value = float(min(numeral.readings.values()))
        value = fields.number(int(value) if value.is_integer() else value, where, 0, most)
        if not value and title != STRIPS:
            raise InputError(f"{where} must be more than 0")
        return fields.count(value, where) if whole else value

    def plan(self, last_number: int) -> StatedPlan:
        """Return the plan in the order of its patterns' numbers, however the rows are sorted."""
        patterns, setups, places = list[dict[str, Any]](), list[int](), dict[Place, str]()
        labels = sorted(
            self._patterns, key=lambda e: (not e.isdecimal(), e.isdecimal() and e.zfill(20))
        )
        every, knives = [self._patterns[label] for label in labels], dict[int, list[float]]()
        own = [pattern for pattern in every if pattern.pieces]
        unnumbered = max([last_number, *(each.cells.get(SETUP, [0])[0] for each in every)])
        for number, pattern in enumerate(own):
            values = {key: value for key, (value, _) in pattern.cells.items()}
            rows = sorted(row for each in pattern.rows.values() for row in each)
            for title in (COIL, COILS):
                if title not in values:
                    raise InputError(f"{self._where(rows[0], title)}: the cell is empty")
            rolled = [piece for piece in pattern.pieces if piece != FREE]
            intermediates = [
                {"strips": pattern.pieces[piece]} | _parts(values.get(f"{PARTS_IN_ALL} {piece}"))
                for piece in rolled
            ]
            patterns.append(
                {"coil": values[COIL], "coils": values[COILS], "intermediates": intermediates}
                | {"free_strips": pattern.pieces.get(FREE, {})}
                | _parts(values.get(PARTS))
            )
            setups.append(values.get(SETUP) or (unnumbered := unnumbered + 1))
            self.locked.update(setups[-1:] * pattern.is_locked)
            knives |= {} if pattern.knives is None else {setups[-1]: pattern.knives}
            places[Place(number)] = listed_rows(rows)
            for at, piece in [(None, FREE), *enumerate(rolled)]:
                held = {o: each for (p, o), each in pattern.rows.items() if p == piece}
                places |= {Place(number, at, o): listed_rows(each) for o, each in held.items()}
                if at is not None:
                    places[Place(number, at)] = listed_rows(sorted(chain(*held.values())))
        document = {"patterns": patterns, "unmet": [{"name": name} for name in self._unmet]}
        locked = frozenset(self.locked.intersection(setups))
        plan = StatedPlan(str(self._sheet.where()), document, setups, places, self._faults)
        plan = replace(plan, locked=locked, knives=knives, last_number=unnumbered)
        numbered = (each for each in every if each.checksum and SETUP in each.cells)
        return with_edits_noted(plan, {each.cells[SETUP][0]: each.checksum for each in numbered})


def _parts(parts: int | None) -> dict[str, Any]:
    return {"parts": parts} if parts else {}
