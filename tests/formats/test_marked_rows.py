"""Rows that are hidden, coloured or struck through, in each kind of workbook."""

from pathlib import Path

import odfdo
import openpyxl
import pytest
import xlwt

import ckp
from ckp.steel import Coil
from tests.formats.workbooks import save_workbook

ROWS = [["Order", "Width", "Weight"], ["A", 200, 3900], ["B", 400, 3900], ["C", 100, 950]]


def save_xlsx(path, mark):
    book = openpyxl.load_workbook(save_workbook(path, Orders=ROWS))
    book.active.row_dimensions[3].hidden = mark == "hidden"
    for cell in book.active[3]:
        cell.font = openpyxl.styles.Font(
            strike=mark == "struck", color="FF0000" if mark == "red" else None
        )
        cell.fill = openpyxl.styles.PatternFill("solid", "FFFF00" if mark == "filled" else "FFFFFF")
    book.save(path)


def save_xls(path, mark):
    styles = {
        "struck": "font: struck_out on",
        "red": "font: colour red",
        "filled": "pattern: pattern solid, fore_colour yellow",
    }
    book = xlwt.Workbook()
    sheet = book.add_sheet("Orders")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, xlwt.easyxf(styles.get(mark, "") * (r == 2)))
    sheet.row(2).hidden = mark == "hidden"
    book.save(str(path))


def save_ods(path, mark):
    properties = {
        "struck": 'text-properties style:text-line-through-style="solid"',
        "red": 'text-properties fo:color="#ff0000"',
        "filled": 'table-cell-properties fo:background-color="#ffff00"',
    }.get(mark, 'table-cell-properties fo:background-color="transparent"')
    style = (
        f'<style:style style:name="m" style:family="table-cell"><style:{properties}/></style:style>'
    )
    document, table = odfdo.Document("spreadsheet"), odfdo.Table("Orders")
    document.insert_style(odfdo.Element.from_tag(style), automatic=True)
    for r, values in enumerate(ROWS):
        row = odfdo.Row()
        row.set_values(values, style="m" if r == 2 else None)
        if r == 2 and mark == "hidden":
            row.set_attribute("table:visibility", "filter")
        table.append_row(row)
    document.body.clear()
    document.body.append(table)
    document.save(path)


@pytest.fixture(params=[save_xlsx, save_xls, save_ods])
def read(request, tmp_path):
    def read(mark, **options):
        request.param(path := tmp_path / "book.xlsx", mark)
        shown = ckp.slit(path, [Coil("K", width=1212, kg=9000)], dry_run=True, **options).to_dict()
        return "".join(row["name"] for row in shown["tables"][0]["first_rows"]), shown["warnings"]

    return read


@pytest.mark.parametrize(
    ("mark", "kind"),
    [("hidden", "hidden"), ("red", "coloured"), ("filled", "coloured"), ("struck", "struck")],
)
def test_a_marked_row_is_named_and_can_be_kept_or_skipped(read, mark, kind):
    with pytest.raises(ckp.InputError, match=f"row 3: {kind}"):
        read(mark)
    assert read(mark, **{f"{kind}_rows": "keep"}) == ("ABC", [])
    assert read(mark, **{f"{kind}_rows": "skip"}) == ("AC", [])


def test_a_cell_of_an_ods_file_that_is_struck_in_part_is_asked_about(run):
    save_ods("o.ods", "struck")
    document = odfdo.Document("o.ods")
    (paragraph,) = document.body.get_elements("//text:p[.='C']")
    paragraph.append(odfdo.Span("D", style="m"))
    document.save("o.ods")
    err = run("slit o.ods c.csv", c="Width,Weight|1212,9000")[2]
    assert "row 4: a cell is struck through in part" in err


def test_a_white_row_is_not_marked(read):
    assert read("none") == ("ABC", [])


@pytest.mark.parametrize(("choice", "stays"), [("keep", True), ("skip", False)])
def test_struck_stock_remains_only_if_it_is_kept(run, choice, stays):
    save_xlsx("c.xlsx", "struck")
    flags = f"--struck-rows {choice} --where coils.Order!=B --remaining r.csv --work-limit 0.01"
    run(f"slit o.csv c.xlsx {flags}", o="Width,Weight|50,950")
    assert (",400,3900" in Path("r.csv").read_text("utf-8-sig")) == stays
