"""Cut lists for sheets, from the file to what the saw gets."""

import csv
import json
import re
from pathlib import Path

import ezdxf
import openpyxl
import pytest

import ckp
from ckp.cli import main
from ckp.formats.tables.options import read_options
from ckp.formats.typed import size
from ckp.kinds.sheet_cutting import KIND

LISTS = Path(__file__).parents[1] / "sheets" / "faults" / "rectangles"
DATA = Path(ckp.__file__).parent / "data"
QUICK = ["--work-limit", "0.2"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text, name="parts.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def read(path, stock=None, values=(), **options):
    values = {"stock_size": None if stock else size("2800x2070", ""), **dict(values)}
    return KIND.read((path, stock), values, read_options(options)).listed


def rows(listed):
    return [(i.length, i.width, i.demand, i.material, i.rotate) for i in listed.job.items]


@pytest.mark.parametrize(
    ("name", "flags", "pieces", "sheets"),
    [
        ("raw-and-finished.csv", ["--stock-size", "2500x1250"], 8, 2),
        ("edging.csv", ["--stock-size", "2800x2070", "--edging", "deduct"], 9, 2),
        ("inches.csv", ["--stock-size", "96x48", "--kerf", "1/8"], 7, 2),
        ("enabled.csv", ["--stock-size", "2440x1220", "--where", "Enabled=true"], 8, 1),
        ("width-height.csv", ["--stock-size", "2440x1220"], 14, 1),
        ("items.csv", ["--stock-size", "2800x2070"], 7, 1),
        ("items.csv", [str(LISTS / "items-stock.csv")], 7, 1),
    ],
)
def test_each_public_format_is_planned_and_checked(name, flags, pieces, sheets, capsys):
    assert main(["plan", str(LISTS / name), *flags, "--json", *QUICK]) == 0
    plan = json.loads(text := capsys.readouterr().out)
    assert sum(p["repeat"] * len(p["free_items"]) for p in plan["patterns"]) == pieces
    assert sum(p["repeat"] for p in plan["patterns"]) == sheets
    stock = [flags.pop()] if len(flags) == 1 else []
    assert main(["check", str(LISTS / name), *stock, written(text, "plan.json"), *flags]) == 0


def test_the_raw_sizes_are_cut_and_a_thickness_is_a_material():
    listed = read(LISTS / "raw-and-finished.csv")
    assert rows(listed)[2] == (726, 406.5, 2, "Birch ply / 18 mm", True)
    assert len(listed.job.stock) == 2 and listed.edges["B"][0].startswith("Oak band")


def test_fractions_rotation_and_a_summary_of_the_edges():
    listed = read(LISTS / "inches.csv")
    assert rows(listed)[1:3] == [
        (28.5, 23.25, 1, "Maple ply / 0.75", False),
        (28.375, 22, 3, "Maple ply / 0.75", True),
    ]
    assert list(listed.edges.values()) == [("yes", "", "", "")] * 3


def test_sizes_that_may_include_the_edging_are_asked_about():
    with pytest.raises(ckp.InputError, match="row 5: these sizes may include the edge banding"):
        read(LISTS / "edging.csv")
    kept, less = (rows(read(LISTS / "edging.csv", edging=way)) for way in ("keep", "deduct"))
    assert [row[:2] for row in kept] == [(2000, 580), (864, 560), (1996, 447)]
    assert [row[:2] for row in less] == [(2000, 580), (864, 560), (1992, 443)]
    assert [row[-1] for row in kept] == [False, True, False]
    assert rows(read(LISTS / "edging.csv", values={"grain": True}, edging="keep"))[1][-1] is False


def test_a_row_that_is_switched_off_is_asked_about(capsys):
    assert main(["plan", str(LISTS / "enabled.csv"), "--stock-size", "2440x1220"]) == 2
    assert "--where Enabled=true" in capsys.readouterr().err


def test_the_grain_comes_from_the_row_the_material_or_the_flag():
    parts = written(
        "Length,Width,Qty,Material,Grain\n700,400,1,Oak,\n701,400,1,Oak,no\n"
        "702,400,1,MDF,\n703,400,1,MDF,width\n"
    )
    stock = written("Length,Width,Material,Grain\n2800,2070,Oak,yes\n2800,2070,MDF,no\n", "s.csv")
    listed = read(parts, stock)
    assert [(r[0], r[-1]) for r in rows(listed)] == [
        (700, False),
        (701, True),
        (702, True),
        (400, False),
    ]
    assert listed.grain.startswith("2 of 4 rows keep to the grain")
    assert [row[-1] for row in rows(read(parts, values={"grain": True}))] == [
        False,
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("text", "stock", "message"),
    [
        ("Length,Width,Qty,Grain\n700,400,1,H\n", None, "'H' in row 2 is none of yes, no"),
        ("Length,Width,Qty,Rotate\n700,400,1,2\n", None, "'2' in row 2 is neither yes nor no"),
        ("Length,Width,Height,Qty\n700,400,300,1\n", None, "the rows have three sizes"),
        ("Length,Qty\n700,1\n", None, "have no 'width' column"),
        ("Length,Width,Qty\n700,,1\n", None, r"row 2, column B \('Width'\): the cell is empty"),
        ("Length,Width,Qty,Group\n700,400,1,Hall\n", None, "panels of their own"),
        ("Finished length,Finished width,Qty,Edging\n700,400,1,1L\n", None, "include the edge"),
        ("Width,Height,Qty,Rotate\n400,700,1,no\n", "Length,Width\n2800,2070\n", "which side runs"),
        ("Length (mm),Width,Qty\n700,40,1\n", None, "only some sides name a unit"),
    ],
)
def test_what_is_open_is_asked(text, stock, message):
    with pytest.raises(ckp.InputError, match=message):
        read(written(text), stock and written(stock, "stock.csv"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--stock-size", "2440"], "stock_size must be two sides"),
        (["--stock-size", "2440x1220", "--trim", "5"], "For sheets, give --edge-trim"),
        (["--stock-size", "2440x1220", "--min-leftover", "5"], "min_leftover must be two sides"),
        (
            ["--stock-width", "2440", "--stages", "2"],
            "--stages applies only to parts and stock of two",
        ),
        (["--stock-width", "2440"], "stock that has two sides"),
        ([], "--stock-size LENGTHxWIDTH"),
    ],
)
def test_flags_that_do_not_suit(flags, message, capsys):
    assert main(["plan", str(LISTS / "width-height.csv"), *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("cell", "cause"), [("n/a", "is not a number"), ("", "the cell is empty")])
def test_a_sheet_with_one_bad_side_is_no_line_of_text(cell, cause, capsys):
    stock = written(f"Name,Length,Width\nA,{cell},2070\nB,2440,1220\n")
    assert main(["plan", str(LISTS / "width-height.csv"), stock]) == 2
    assert "row 2, column B" in (error := capsys.readouterr().err) and cause in error


@pytest.mark.parametrize(("third", "code"), [(("", ""), 0), (("x18", "x6"), 2)])
def test_a_parts_own_sides_in_its_name_are_no_material(third, code):
    rows = "Shelf 764x520{},764 mm,520 mm,2\nSide 560 x 720{},720 mm,560 mm,2\n".format(*third)
    parts = written("Name,Length,Width,Qty\n" + rows)
    assert main(["plan", parts, "--stock-size", "2440x1220", *QUICK]) == code


def test_the_stock_that_remains_is_read_with_no_question():
    command = ["plan", str(LISTS / "edging.csv")]
    flags = ["--edging", "deduct", "--min-leftover", "600x300", *QUICK]
    assert main([*command, "--stock-size", "2800x2070", *flags, "--remaining", "left.csv"]) == 0
    assert Path("left.csv").read_text("utf-8-sig").count("leftover") > 2
    assert main([*command, "left.csv", *flags]) == 0


def test_a_typed_side_beyond_any_float_is_refused():
    with pytest.raises(ckp.InputError, match="must be at most 1e"):
        size("1e400x1220", "size")


def test_a_size_has_two_sides(capsys):
    assert main(["plan", str(LISTS / "width-height.csv"), "--stock-size", "2440x1220x9"]) == 2
    assert "For sheets, give LxW" in capsys.readouterr().err


def test_the_flags_give_the_rules_of_the_cuts_and_of_the_panels(capsys):
    parts = written("Name,Length,Width,Qty,Group\nA,200,120,9,inner\nB,90,60,4,\n")
    flags = "--stock-size 1245x940 --stages 2 --first-cut length --edge-trim 5 --grain"
    flags += " --panel-sizes 610x457,457x305 --border 20 --spacing 2 --compartment-cost 1e5"
    assert main(["plan", parts, *flags.split(), "--json", *QUICK]) == 0
    (pattern,) = json.loads(capsys.readouterr().out)["patterns"]
    panels = pattern["compartments"]  # the larger size holds 8
    assert sorted(panel["length"] * panel["width"] for panel in panels) == [457 * 305, 610 * 457]
    assert pattern["cuts"][0]["along"] == "length"
    assert min(item["x"] for panel in panels for item in panel["items"]) == 25


def test_a_price_by_area_and_the_stock_that_remains(capsys):
    parts = written("Part,Length (mm),Width (mm),Qty\nTop,1000,1000,1\n")
    stock = written(
        "Name,Length (mm),Width (mm),Price per m²,Qty,Rack\nPly,2000,1000,20,3,A4\n", "s.csv"
    )
    flags = ["--min-leftover", "500x500", "--json", *QUICK]
    assert main(["plan", parts, stock, *flags, "--remaining", "next.csv"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 30
    assert list(csv.reader(Path("next.csv").read_text("utf-8-sig").splitlines()))[1:] == [
        ["Ply", "2000", "1000", "20", "2", "A4"],
        ["Ply leftover 1000x1000", "1000", "1000", "10", "1", "A4"],
    ]
    assert main(["plan", parts, "next.csv", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 10


def test_the_pack_for_the_saw(capsys):
    files = [str(DATA / name) for name in KIND.example]
    outputs = "--report r.html --labels l.html --out p.xlsx --dxf p.dxf --min-leftover 600x300"
    assert main(["plan", *files, *outputs.split(), "--json", "--work-limit", "0.5"]) == 0
    plan, report = json.loads(capsys.readouterr().out), Path("r.html").read_text()
    for text in ("To fetch", "To buy", "<td>A1</td>", "Oak veneer / 19 mm: ", "L1 W1: ABS 1 mm"):
        assert text in report
    assert report.count("<circle") == sum(len(each["cuts"]) for each in plan["patterns"])
    kept = sum(each["count"] for each in plan["leftovers"])
    assert Path("l.html").read_text().count('class="label"') == 60 + kept
    header, *pieces = openpyxl.load_workbook("p.xlsx")["cutting list"].values
    assert sum(row[1] for row in pieces if row[header.index("kind")] == "item") == 60
    drawing = ezdxf.readfile("p.dxf")
    outlines = drawing.modelspace().query('LWPOLYLINE[layer=="PARTS"]')
    assert len(outlines) == sum(len(each["free_items"]) for each in plan["patterns"])
    assert drawing.units == 4 and not drawing.audit().has_errors


def test_users_text_stays_text():
    parts = written('Name,Length,Width,Qty,Edge L1\n"<b>=%%d\\P",700,400,1,<i>\n')
    outputs = "--report r.html --labels l.html --dxf p.dxf"
    assert main(["plan", parts, "--stock-size", "900x900", *outputs.split()]) == 0
    assert not any(re.search("<[bi]>", Path(name).read_text()) for name in ("r.html", "l.html"))
    texts = [each.dxf.text for each in ezdxf.readfile("p.dxf").modelspace().query("TEXT")]
    assert "<b>=%%%%%%d\\U+005CP" in texts


def test_bars_get_the_same_pack(capsys):
    stock = written("Length,Material,Qty,Rack\n6000,40x40x3,30,R7\n6000,20x20x2,,\n", "s.csv")
    outputs = ["--report", "r.html", "--labels", "l.html"]
    assert main(["plan", str(DATA / "list-parts.csv"), stock, *outputs, *QUICK]) == 0
    report = Path("r.html").read_text()
    assert re.search("To fetch.*<td>R7</td>.*To buy.*40x40x3: [0-9]+ bars.*20x20x2: ", report, re.S)
    assert Path("l.html").read_text().count('class="label"') == 181
    assert main(["plan", str(DATA / "list-parts.csv"), stock, "--dxf", "p.dxf"]) == 2


def test_the_demo_of_a_board_shop(capsys):
    assert main(["demo", "boards", "--report", "boards.html"]) == 0
    assert (
        "0% (optimal)" in capsys.readouterr().out
        and "grey is a panel" in Path("boards.html").read_text()
    )
