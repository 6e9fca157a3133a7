"""`ckp check` and `--start` on a slitting plan that a person may have edited."""

import json
from pathlib import Path

import openpyxl
import pytest

ORDERS = "Order,Grade,Thickness,Width,Weight,Max coil weight"
ORDERS += "|A,X,1.5,148,8880,|B,X,2,144,2880,1000|C,Y,2,100,0.5,"
COILS = "Coil,Grade,Thickness,Width,Weight|K1,X,2,1212,12120|K2,X,2,1212,12200"
HEADER = "Pattern,Coil,Coils,Piece,Order,Strips per coil,Note,Parts"
ROWS = [",,,,C,,no coil,", "1,K1,1,I1,A,3,,", "1,K1,1,I2,A,3,,", "1,K1,1,free,B,2,,"]
CHECK = "check o.csv c.csv"


@pytest.fixture
def edited(run):
    def edited(changes, flags="", command=f"{CHECK} plan.csv"):
        rows = dict(enumerate([HEADER, *ROWS], 1)) | changes
        return run(f"{command} {flags}", o=ORDERS, c=COILS, plan="|".join(rows.values()))

    return edited


@pytest.mark.parametrize(
    "flags", ["", "--partial --kerf 1 --units in,lb", "--no-mill --max-trim 80%"]
)
@pytest.mark.parametrize("file", ["plan.xlsx", "plan.csv", "plan.json"])
def test_what_slit_writes_passes_and_can_be_locked(run, file, flags):
    def with_units(sheet):
        return sheet.replace("ness,Width,Weight", "ness (mm),Width (mm),Weight (kg)").replace(
            "t|A", "t (kg)|A"
        )

    flags, out = flags.replace("--kerf 1", "--kerf 1mm"), f"--out {file}" * (file != "plan.json")
    first = run(
        f"slit o.csv c.csv --json {out} {flags}", o=with_units(ORDERS), c=with_units(COILS)
    )[1]
    Path("plan.json").write_text(first)
    code, said, _ = run(f"{CHECK} {file} {flags} --time-limit 3")
    assert code == 0 and "unmet of the orders, as it says" in said
    setups = json.loads(first)["setups"]
    again = json.loads(run(f"slit o.csv c.csv --json {flags} --start {file} --lock 1-{setups}")[1])
    assert again["cost"] == pytest.approx(json.loads(first)["cost"]) and again["setups"] == setups


@pytest.mark.parametrize(
    ("changes", "flags", "fault"),
    [
        ({5: "1,K1,1,free,B,3,,"}, "", "rows 3, 4, 5: its pieces are 144 mm wider"),
        ({5: "1,K1,1,free,B,1,,"}, "", "row 5: order 'B': 1,440 kg are made, under its least"),
        ({5: "1,K1,1,free,B,1,,"}, "--max-trim 20", "it leaves 144 mm, more than max_trim"),
        ({5: "1,K1,1,free,Z,2,,"}, "", "row 5: there is no order 'Z'"),
        ({5: "1,K1,1,free,A,1,,"}, "", "row 5: 'A' is of another thickness"),
        ({5: "1,K1,1,free,C,1,,"}, "", "row 5: 'C' is of another grade"),
        ({5: "1,K1,1,I3,B,1,,"}, "", "row 5: 'B' needs no rolling"),
        ({5: "1,K1,1,free,B,2,,1"}, "", "row 5: a finished coil of 'B' weighs 1,440.0 kg"),
        ({5: "1,K2,1,free,B,2,,"}, "", "row 5: 'K2' differs from 'K1' in row 3"),
        (
            {5: "2,K1,1,free,B,2,,"},
            "",
            "rows 3, 4; row 5: the plan runs 2 of coil 'K1', with 1 in stock",
        ),
        ({5: "2,K9,1,free,B,2,,"}, "", "row 5: there is no coil 'K9'"),
        ({5: "2,K2,0.5,free,B,4,,"}, "", "row 5: its run length is not allowed"),
        ({6: "2,K2,0.01,free,B,1,,"}, "--partial", "row 6: it runs over 0.01 of a coil"),
        ({3: "1,K1,1,I2,A,3,,"}, "", "rows 3, 4: it is 900 mm wide, more than mill_max"),
        ({2: ""}, "", "order 'C': 0 kg are made"),
        ({}, "--no-mill", "row 3: it is rolled, and there is no mill"),
        ({}, "--max-parts 1", "it has 2 parts, more than max_parts"),
        ({}, "--kerf 1", "more than mill_max"),
        ({}, "--min-run-kg 13000", "rows 3, 4, 5: its set-up runs 12,120 kg"),
        ({}, "--max-anneal-kg 8000", "rows 3, 4, 5: 8,880 kg are annealed"),
    ],
)
def test_each_broken_rule_names_its_row(edited, changes, flags, fault):
    code, out, _ = edited(changes, flags)
    assert code == 1 and fault in out


def test_a_valid_edit_gets_its_figures_and_is_started_from(edited):
    moved = {3: "1,K2,1,free,B,2,,", 4: ",,,I1,A,3,,", 5: ",,,I2,A,3,,", 6: ",,,I3,A,0,,"}
    code, out, _ = edited(moved)
    assert code == 0 and "Cost: 12,400" in out
    plan = json.loads(edited(moved, "--json --lock 1", "slit o.csv c.csv --start plan.csv")[1])
    assert [(each["coil"], each["parts"]) for each in plan["patterns"]] == [("K2", 2)]


def test_a_setup_that_breaks_a_rule_is_mended_unless_it_is_locked(edited):
    broken, slit = {5: "1,K1,1,free,B,5,,"}, "slit o.csv c.csv --start plan.csv"
    assert json.loads(edited(broken, "--json", slit)[1])["cost"] == 12_320
    code, _, err = edited(broken, "--lock 1", slit)
    assert code == 2 and "set-up 1, rows 3, 4, 5: its pieces" in err


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({5: "1,K1,1,free,B,two,,"}, "row 5, column F ('Strips per coil'): 'two' is not a number"),
        ({5: "1,K1,1,free,B,1.5,,"}, "must be a whole number"),
        ({5: "1,K1,1,free,,2,,"}, "row 5, column E ('Order'): the cell is empty"),
        ({5: "2,,1,free,B,2,,"}, "row 5, column B ('Coil'): the cell is empty"),
        ({5: "2,K2,0,free,B,2,,"}, "must be more than 0"),
        ({1: "Order,Width"}, "a plan needs one sheet 'Cutting list'"),
    ],
)
def test_a_list_that_cannot_be_read_is_refused(edited, changes, said):
    code, _, err = edited(changes)
    assert code == 2 and said in err


@pytest.mark.parametrize("flags", ["", "--kerf 1.5", "--edge-trim 0 --intermediate-loss 0"])
def test_a_plan_keeps_its_knives_when_a_program_sorts_the_keys(run, flags):
    orders = "Order,Thickness,Width,Weight|1,2,100,1000|2,2,200,2000|3,1.5,90,900|4,1.5,210,2100"
    files = {"o": orders, "c": "Coil,Thickness,Width,Weight|K,2,640,6400"}
    first = json.loads(run(f"slit o.csv c.csv --json {flags}", **files)[1])
    assert list(first["patterns"][0]["free_strips"]) == ["2", "1"]
    Path("plan.json").write_text(json.dumps(first, sort_keys=True))
    assert run(f"{CHECK} plan.json {flags}")[0] == 0
    again = run(f"slit o.csv c.csv --json {flags} --start plan.json --lock 1")[1]
    assert json.loads(again)["patterns"] == first["patterns"]


def test_a_struck_row_is_neither_kept_nor_dropped_in_silence(run):
    run("slit o.csv c.csv --out plan.xlsx", o=ORDERS, c=COILS)
    book = openpyxl.load_workbook("plan.xlsx")
    book["Cutting list"]["G3"].font = openpyxl.styles.Font(strike=True)
    book.save("plan.xlsx")
    assert "row 3: this is struck through" in run(f"{CHECK} plan.xlsx")[2]


@pytest.mark.parametrize("units", ["mm", "in"])
def test_a_name_that_now_stands_for_another_size_is_not_locked_in_silence(run, units):
    orders, coils = (
        "Order,Width (mm),Weight (kg)|P,200,5900|P,195,5700",
        "Coil,Width (mm),Weight (kg)|K,1212,12000",
    )
    for file in ("plan.xlsx", "plan.csv"):
        assert run(f"slit o.csv c.csv --units {units} --out {file}", o=orders, c=coils)[0] == 0
        assert "warning" not in run(f"{CHECK} {file}")[2]
    swapped = "Order,Width (mm),Weight (kg)|P,195,5700|P,200,5900"
    code, _, err = run("slit o.csv c.csv --start plan.xlsx --lock 1", o=swapped)
    assert code == 2 and "order 'P (row 2)' and 1 more, which goes by its row" in err
    assert "goes by its row" in run("slit o.csv c.csv --start plan.csv --lock 1")[2]
    kept = run("slit o.csv c.csv --start plan.csv --lock 1 --assume rows-edited")[1]
    assert "in row 2, and now 195 mm" in kept
    assert "in row 2, and now 195 mm" in run(f"{CHECK} plan.csv")[2]


def test_figures_that_an_edit_has_outdated_fail_and_may_be_left_out(run):
    plan = json.loads(run("slit o.csv c.csv --json", o=ORDERS, c=COILS)[1])
    plan["patterns"][0]["coil"] = "K2"
    Path("plan.json").write_text(json.dumps(plan))
    code, out, err = run(f"{CHECK} plan.json")
    assert code == 1 and "cost is stated as" in out and "it keeps every rule" in err
    Path("plan.json").write_text(json.dumps({key: plan[key] for key in ("patterns", "unmet")}))
    assert run(f"{CHECK} plan.json")[0] == 0


@pytest.mark.parametrize("lock", ["3-1", "0", "1-", "a", "1,,2"])
def test_a_bad_list_of_setups_is_refused(edited, capsys, lock):
    with pytest.raises(SystemExit):
        edited({}, f"--lock {lock}", "slit o.csv c.csv --start plan.csv")
    assert "no list of set-ups" in capsys.readouterr().err
