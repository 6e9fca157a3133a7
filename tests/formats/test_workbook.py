import datetime
import random
import re
import sys

import pytest

import ckp
from ckp.base.limits import MAX_FILE_BYTES
from ckp.formats.cutting_list.job import read_list
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values.lengths import Length
from tests.formats.workbooks import edit_first_sheet, save_workbook

STOCK = {"stock_width": Length(100)}


@pytest.fixture
def book(tmp_path):
    def save(*rows):
        return save_workbook(tmp_path / "list.xlsx", Plan=[["name", "width", "demand"], *rows])

    return save


def demands(path):
    return {item.name: item.demand for item in read_list(path, None, STOCK, Reading()).job.items}


def test_numbers_may_be_text_and_names_may_be_numbers(book):
    (item,) = read_list(book([1001, 0.1 + 0.2, " 12 "]), None, STOCK, Reading()).job.items
    assert (item.name, item.width, item.demand) == ("1001", 0.3, 12)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=2*3", "the formula has no saved result"),
        ("#DIV/0!", "the cell holds the error '#DIV/0!'"),
        (datetime.date(2024, 5, 1), "'2024-05-01 00:00:00' is not a number"),
        (True, "'True' is not a number"),
    ],
)
def test_a_cell_with_no_number_is_named(book, cell, cause):
    where = r"list.xlsx, sheet 'Plan', row 2, column C \('demand'\): "
    with pytest.raises(ckp.InputError, match=where + cause):
        demands(book(["A", 10, cell]))


def test_a_formula_gives_its_saved_result(book):
    path = book(["A", 10, "=2*3"])
    edit_first_sheet(path, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>6</v>", xml))
    assert demands(path) == {"A": 6}


@pytest.mark.parametrize("label", ["Total", None])
def test_totals_need_no_saved_result(book, label):
    assert demands(book(["A", 10, 2], [label, None, "=SUM(C2:C2)"])) == {"A": 2}


@pytest.mark.parametrize("size", [b"A1:A1", b"A1:XFD1048576"])
def test_the_declared_size_is_not_believed(book, size):
    path = book(["A", 10, 2])
    edit_first_sheet(path, lambda xml: xml.replace(b"A1:C2", size))
    assert demands(path) == {"A": 2}


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda: b'<row r="999999999999"><c><v>1</v></c></row>', "spans more than"),
        (lambda: b'<row><c r="XFD1"><v>1</v></c></row>' * 200, "spans more than"),
        (lambda: b" " * MAX_FILE_BYTES, "unpacked, the workbook is larger"),
    ],
)
def test_a_small_file_that_spans_too_much_is_refused(book, extra, message):
    path = book(["A", 10, 2])
    edit_first_sheet(path, lambda xml: xml.replace(b"</sheetData>", extra() + b"</sheetData>"))
    with pytest.raises(ckp.InputError, match=message):
        demands(path)


def test_a_locked_or_broken_workbook_says_how_to_save_it(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(ckp.InputError, match=r"Save it as \.xlsx"):
        demands(tmp_path / "old.xls")


def test_a_missing_extra_is_named(book, monkeypatch):
    path = book(["A", 10, 2])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ckp.DependencyError, match="excel"):
        demands(path)


def test_damaged_workbooks_are_read_or_refused(book):
    rng, path = random.Random(2), book(["A", 10, 2], ["B", 20.5, 3])
    clean, refused = path.read_bytes(), 0

    def damaged(data):
        at = rng.randrange(len(data))
        return data[:at] + bytes([data[at] ^ 1 << rng.randrange(7)]) + data[at + 1 :]

    for attempt in range(120):
        path.write_bytes(damaged(clean) if attempt % 2 else clean)
        if not attempt % 2:
            edit_first_sheet(path, damaged)
        try:
            assert demands(path)
        except ckp.InputError as error:
            assert str(error).startswith(str(path))
            refused += 1
    assert 0 < refused < 120
