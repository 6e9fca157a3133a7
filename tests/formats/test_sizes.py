"""A file far beyond a limit is refused while it is read, and equal lines are parsed once."""

import json
import time
import zipfile
from pathlib import Path

import pytest

import ckp
from ckp.formats.sheets import sheet
from tests.formats.workbooks import edit_first_sheet, save_workbook

ODS_NAMES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)
ODS_ROW = (
    '<table:table-row{}><table:table-cell office:value-type="float" office:value="4">'
    "<text:p>4</text:p></table:table-cell></table:table-row>"
)


def text(rows, encoding="utf-8", row="Träger {};4\n"):
    lines = "".join(map(row.format, range(rows)))
    Path("list").write_bytes(f"Name;Länge\n{lines}".encode(encoding))


def xlsx(rows, row=b"<row><c><v>4</v></c><c><v>1</v></c></row>"):
    path = save_workbook(Path("list"), List=[["length", "qty"], [4, 1]])
    edit_first_sheet(path, lambda xml: xml.replace(b"</sheetData>", row * rows + b"</sheetData>"))


def ods(rows, repeated=False):
    xml = ODS_ROW.format(f' table:number-rows-repeated="{rows}"' * repeated)
    with zipfile.ZipFile("list", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        rows = xml if repeated else xml * (rows // 3)
        archive.writestr("content.xml", f"<table:table {ODS_NAMES}>{rows}</table:table>")


@pytest.mark.timed
@pytest.mark.parametrize(
    ("make", "how"),
    [(text, ["utf-8"]), (text, ["cp1252"]), (text, ["utf-16"]), (xlsx, []), (ods, []), (ods, [1])],
)
def test_a_list_of_990000_rows_is_refused_at_once(run, make, how):
    make(990_000, *how)
    start = time.process_time()
    code, _, err = run("plan list --stock-width 9")
    assert time.process_time() - start < 2
    assert code == 2 and "list: the file has more than 110,000 rows" in err


def test_empty_rows_and_line_ends_in_cells_do_not_count(run, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_FILLED_ROWS", 10)
    for make in (
        lambda: Path("list").write_text("length,qty,note\n" + '4,1,"1\n2\n3"\n,,\n\n' * 9),
        lambda: xlsx(50, b'<row><c s="0"/><c t="str"><f>""</f><v></v></c></row>'),
    ):
        make()
        assert run("plan list --stock-width 9")[0] == 0


def test_a_longer_file_is_read_if_its_rows_or_sheets_are_chosen(run, write, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_FILLED_ROWS", 10)
    write(list="length,qty,status|4,1,Open" + "|4,1,Closed" * 20)
    save_workbook("book.xlsx", List=[["length", "qty"], [4, 1]], History=[[1, 2]] * 20)
    for file, choice in (("list.csv", "--where status=Open"), ("book.xlsx", "--sheet List")):
        assert "more than 10 rows" in run(f"plan {file} --stock-width 9")[2]
        assert run(f"plan {file} --stock-width 9 {choice}")[0] == 0


@pytest.mark.timed
def test_json_of_a_million_items_is_refused_at_once(tmp_path):
    item = json.dumps({"name": "i", "width": 5, "value": 3})
    (tmp_path / "big").write_text(f'{{"capacity": 9, "items": [{",".join([item] * 10**6)}]}}')
    start = time.process_time()
    with pytest.raises(ckp.InputError, match="ckp accepts 100,000 items"):
        ckp.read(tmp_path / "big")
    assert time.process_time() - start < 2


@pytest.mark.timed
def test_five_million_equal_bpplib_lines_are_read_at_once(tmp_path):
    (tmp_path / "big").write_text("5000000\n100\n" + "50\n" * 5_000_000)
    start = time.process_time()
    assert ckp.read(tmp_path / "big").items == (ckp.JobItem("50", 50, 5_000_000),)
    assert time.process_time() - start < 2


@pytest.mark.parametrize("last", ["0", "5 5", "x", "50\n50"])
def test_a_bpplib_fault_far_down_has_its_line(tmp_path, last):
    (tmp_path / "big").write_text("25001\r\n100\r\n\r\n" + "50\r\n" * 25_000 + last, newline="")
    with pytest.raises(ckp.InputError, match=f"line {25_003 + len(last.splitlines())}: "):
        ckp.read(tmp_path / "big")
