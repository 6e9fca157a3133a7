"""The files of tests/sheets/faults, each of which stands for a kind that is easily misread."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import ckp
from tests.formats.conftest import offered_line

SHEETS = Path(__file__).parents[1] / "sheets"


@pytest.fixture(autouse=True)
def samples(tmp_path):
    shutil.copytree(SHEETS / "faults", tmp_path, dirs_exist_ok=True)


def bars(plan):
    return sum(pattern["repeat"] for pattern in plan["patterns"])


def names(plan, key="orders"):
    return [each["name"] for each in plan[key]]


@pytest.mark.parametrize(
    ("file", "size", "answers", "offered", "count"),
    [
        ("product.csv", 1600, ["--material-column Product"], False, 2),
        ("family.csv", 6000, ["--material-column Family"], False, 2),
        ("sets.csv", 6000, ["--column demand=Qty --column demand=Sets"], False, 3),
        ("rich.xlsx", 6000, ["--corrected-rows keep"], False, 2),
        (
            "one-row-a-piece.csv",
            3000,
            ["--one-piece-per-row", "--material-column thickness"],
            False,
            3,
        ),
        ("wrong-guess.csv", 12, ["--material-column Dia"], True, 44),
        ("area-as-material.csv", 12000, ["--material-column Profil"], True, 2),
        (
            "roll-length.csv",
            1250,
            ["--column 'width=Width (mm)' --material-column 'Length (m)'"],
            False,
            4,
        ),
        ("subtotals.csv", 12000, ["--material-column Profile"], True, 3),
        ("no-length.csv", 6000, ["--where 'LENGTH!='"], False, 2),
        ("stray-cell.csv", 12000, ["--ignore-column orders.E"], False, 6),
        ("ditto.tsv", 6000, [], False, 3),
        ("rolls-unit.csv", 1500, [], False, 3),
        ("headers.csv", 12000, [], False, 6),
        ("empty-rows.csv", 12, [], False, 14),
        ("quoted.csv", 6000, [], False, 1),
    ],
)
def test_a_list_gets_its_bars(run, answered, file, size, answers, offered, count):
    command = f"plan {file} --stock-width {size}"
    assert offered_line(run(command)[2]) == (answers[0] if offered else "")
    questions, plan = answered(command, *answers)
    assert questions.count("ckp: error") == len(answers) and bars(plan) == count


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("plan one-panel.csv --stock-width 457", "two sizes, 'Width', 'Height'"),
        ("plan two-sizes.csv --stock-width 2440", "no header row.*--one-piece-per-row"),
        ("plan unsaved-formula.xlsx --stock-width 6000", "row 3.*the formula has no saved result"),
        ("plan stock-in-list.csv --stock-width 1000", "'Max Drum Length'"),
        ("slit strict.xlsx coils.csv", "Strict Open XML"),
        ("slit bare-qty.csv coils.csv", "strips, a weight or a length"),
    ],
)
def test_it_stops_with_the_cause_and_offers_nothing(run, command, said):
    code, out, err = run(command)
    assert (code, out) == (2, "") and re.search(said, err, re.DOTALL) and not offered_line(err)


@pytest.mark.parametrize(
    ("files", "answer", "key", "left"),
    [
        ("named.ods coils.csv", "--struck-rows skip", "orders", ["A"]),
        ("remark.csv coils.csv", "--where Remark=", "orders", ["A"]),
        ("filtered.xlsx coils.csv", "--hidden-rows skip", "orders", ["A"]),
        ("lines.csv coils.csv", "--where Machine=SL1", "orders", ["A"]),
        ("invisible.csv coils.csv", "--where Status=Open", "orders", ["A"]),
        ("orders.csv damaged.csv", "--where Remark=", "coils", ["K2"]),
        ("orders.csv owned.csv", "--where Customer=", "coils", ["K2"]),
    ],
)
def test_rows_that_may_not_be_meant_are_asked_about(answered, files, answer, key, left):
    questions, plan = answered(f"slit {files}", answer)
    assert questions.count("ckp: error") == 1 and names(plan, key) == left


def test_a_lone_quotation_mark_is_a_ditto(answered):
    plan = answered("plan ditto.tsv --stock-width 6000")[1]
    assert {name for each in plan["patterns"] for name in each["free_items"]} == set("ABC")


def test_a_corrected_number_is_read_without_its_struck_part(answered):
    read = answered("plan rich.xlsx --dry-run", "--corrected-rows keep")[1]
    assert read["tables"][0]["first_rows"][1]["demand"] == 3


@pytest.mark.parametrize("file", ["merged.xlsx", "x000d.xlsx"])
def test_the_grade_is_the_one_that_is_seen(answered, file):
    questions, plan = answered(f"slit {file} coils-graded.csv")
    assert not questions and {order["grade"] for order in plan["orders"]} == {"DC01"}


def test_an_order_that_is_due_at_once_comes_first(run, answered):
    questions, plan = answered("slit asap.csv coils.csv")
    assert not questions and names(plan, "unmet") == ["A"]
    out = run("slit asap.csv coils.csv --work-limit 0.05")[1]
    assert "ASAP" in out and "0001" not in out


def test_a_balance_has_the_tolerance_of_the_weight_ordered(answered):
    questions, plan = answered("slit balance.csv coils.csv --column 'kg=Open (kg)'")
    assert not questions and not plan["unmet"]
    assert plan["patterns"][0]["free_strips"] == {"A": 1}


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_a_held_coil_stays_held(answered, kind):
    answered(f"slit orders.csv red.xlsx --coloured-rows skip --remaining next.{kind}")
    questions, plan = answered(f"slit orders.csv next.{kind}", "--coloured-rows skip")
    assert "row 2: coloured" in questions and names(plan, "coils") == ["K2"]


def test_the_same_flags_give_the_same_rows_of_the_remaining_stock(answered):
    flags = "--where 'Reserved for='"
    first = answered(f"slit orders.csv dash.csv {flags} --remaining next.csv")[1]
    then = answered(f"slit orders.csv next.csv {flags}")[1]
    assert names(then, "coils") == names(first, "remaining_stock") and len(then["coils"]) == 2


@pytest.mark.parametrize(
    ("command", "files", "kept"),
    [
        (
            "slit o.csv s.csv --min-leftover 300",
            {
                "o": "Width,Weight|200,1900",
                "s": "Coil,Width,Weight,Gross weight,Length (m),Heat|K,1212,12000,12080,840,7712",
            },
            {"Heat": "7712"},
        ),
        (
            "plan o.csv s.csv --min-leftover 500",
            {"o": "Length,Qty|1500,2", "s": "Length,Qty,Remark,Rack|6000,1,Full bar,R4"},
            {"Rack": "R4"},
        ),
    ],
)
def test_a_leftover_gets_no_cell_that_has_become_false(answered, command, files, kept):
    answered(f"{command} --remaining r.csv", **files)
    (row,) = csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines())
    carried = {"Gross weight", "Length (m)", "Heat", "Remark", "Rack"}
    assert {title: text for title, text in row.items() if text and title in carried} == kept
    assert not answered(command.replace("s.csv", "r.csv"))[0]


def test_the_shops_sheets_have_no_hidden_column_and_no_money(run):
    code, out, _ = run("slit hidden-column.xlsx coils.csv --report r.html --out p.xlsx")
    assert code == 0 and not re.search("bad payer|9,?890", out + Path("r.html").read_text("utf-8"))
    assert "bad payer" not in str([[*sheet.values] for sheet in openpyxl.load_workbook("p.xlsx")])


def test_the_shops_sheets_have_both_angles_beside_the_length_and_the_remark(run):
    header = "Name,Customer,Job,Room,Drawing,Length,Qty,Remark,ANGLE1,ANGLE2"
    remark = "deburr both ends and then drill as in the drawing"
    row = f"side,Acme,J1,Hall,D-4,1530,4,{remark},45,30"
    for file in ("mitres.csv", "more.csv"):
        assert (
            run(f"plan {file} --stock-width 6000 --report r.html", more=f"{header}|{row}")[0] == 0
        )
        page = " ".join(re.sub("<[^>]*>", " ", Path("r.html").read_text("utf-8")).split())
        assert "length ANGLE1 ANGLE2" in page
    assert remark in page


def test_a_part_that_is_too_long_is_named_with_both_lengths(run):
    code, _, err = run("plan too-long.csv --stock-width 12")
    assert code == 1 and re.search(r"'S1' measures 19\.4, .* 12\. .*--partial", err)


@pytest.mark.parametrize(
    "path",
    sorted(SHEETS.glob("faults/*/*.csv")),
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_a_list_with_more_sizes_is_told_so(run, path):
    code, _, err = run(shlex.join(["plan", str(path), "--stock-width", "3000"]))
    sizes = "two" if path.parent.name == "rectangles" else "three"
    assert code == 2 and f"the rows have {sizes} sizes" in err and not offered_line(err)


@pytest.mark.parametrize("path", sorted(SHEETS.glob("ordinary/*")), ids=lambda path: path.name)
def test_an_ordinary_export_plans_at_once(answered, path):
    file = shlex.quote(str(path))
    orders = path.stem.endswith("orders")
    assert not answered(f"slit {file} coils.csv" if orders else f"plan {file} --stock-width 6000")[
        0
    ]


def test_an_offered_line_always_gets_further(run):
    """Each sample is read as a list, as orders and as coils."""
    offers = 0
    for path in sorted(each for each in SHEETS.parent.glob("**/sheets/**/*.*")):
        file = shlex.quote(str(path))
        for command in (f"plan {file}", f"slit {file} coils.csv", f"slit orders.csv {file}"):
            before = run(f"{command} --dry-run")[2]
            if line := offered_line(before):
                offers += 1
                after = run(f"{command} --dry-run {line}")[2]
                assert not offered_line(after), (command, after)
                assert after.count(". Give --") < before.count(". Give --"), (command, after)
    assert offers >= 15


def test_questions_are_data(write):
    write(o="Order,Width,Weight,Status|A,200,5900,Open|B,400,5900,Closed")
    with pytest.raises(ckp.InputError, match=r"--where Status=Open$") as raised:
        ckp.slit("o.csv", "coils.csv")
    (question,) = raised.value.questions
    assert (question.kind, question.location.column, question.offered) == ("rows", 4, True)
    assert question.answers[0][0][:4] == ("where", "Open", "orders", "Status")


def test_no_reader_knows_a_flag():
    for path in (Path(ckp.__file__).parent / "formats").rglob("*.py"):
        assert not re.search(r"(?<![\w-])--[a-z]", path.read_text("utf-8")), path
