import csv
import json
from pathlib import Path

import openpyxl
import pytest

from ckp.cli import main
from ckp.formats.plant_file import read_plant
from ckp.steel import Plant
from tests.steel.cases import COILS_CSV, ORDERS_CSV

FILES = ["orders.csv", "coils.csv"]


@pytest.fixture
def slit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(ORDERS_CSV)
    Path("coils.csv").write_text(COILS_CSV)

    def run(*arguments):
        return main(["slit", *arguments]), *capsys.readouterr()

    return run


def test_json_is_the_only_output(slit):
    code, out, err = slit(*FILES, "--json")
    plan = json.loads(out)
    assert (code, err, plan["format"], plan["coils_used"]) == (0, "", 1, 1)
    made = [(order["name"], order["ordered_kg"], order["produced_kg"]) for order in plan["orders"]]
    assert made == [("A", 8880, 8880), ("B", 2880, 2880)]


def test_unmet_orders_come_first_and_the_exit_code_is_1(slit):
    Path("orders.csv").write_text(ORDERS_CSV + "X,100,2,SAE 1020,500\n")
    code, out, _ = slit(*FILES, "--out", "plan.csv", "--report", "plan.html")
    assert code == 1
    assert out.startswith("Not met: 1 of 3 orders\n  X: no such grade")
    assert "2 × B" in out
    assert "no such grade" in Path("plan.csv").read_text("utf-8").splitlines()[1]
    page = Path("plan.html").read_text("utf-8")
    assert page.index("no such grade") < page.index("Summary")


def test_the_report_has_both_cuts_and_the_passes(slit):
    slit(*FILES, "--report", "plan.html")
    page = Path("plan.html").read_text("utf-8")
    assert page.count("<svg") == page.count('class="sheet"') == 1
    for text in ["6 | 462 | 918 | 1062 | 1206", "6 | 154 | 302 | 450", "2 &gt; 1.732 &gt; 1.5"]:
        assert text in page


def test_names_stay_text_everywhere(slit):
    Path("orders.csv").write_text(ORDERS_CSV.replace("A,", "=1+1,").replace("B,", "<b>\x1b[2J,"))
    _, out, _ = slit(*FILES, "--report", "plan.html", "--out", "plan.xlsx")
    slit(*FILES, "--out", "plan.csv")
    assert "<b>\\x1b[2J" in out
    page = Path("plan.html").read_text("utf-8")
    assert "<b>" not in page and "&lt;b&gt;" in page
    cells = [cell for sheet in openpyxl.load_workbook("plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    rows = csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines())
    assert {row["Order"] for row in rows} == {"'=1+1", "<b>\\x1b[2J"}


@pytest.mark.parametrize("files", [["new.xlsx"], ["new.csv", "new-coils.csv"]])
def test_the_template_is_planned_in_full(slit, files):
    code, _, err = slit("--template", files[0])
    assert code == 0 and f"ckp slit {' '.join(files)}" in err
    code, out, _ = slit(*files, "--json", "--time-limit", "2")
    assert code == 0 and len(json.loads(out)["orders"]) == 8


def test_flags_override_the_settings_file(slit):
    slit("--template", "plant.toml")
    assert read_plant("plant.toml") == Plant()
    Path("plant.toml").write_text("rolling_cost = 7\nsetup_minutes = 1\n", encoding="utf-8-sig")
    plan = json.loads(slit(*FILES, "--plant", "plant.toml", "--setup-minutes", "5", "--json")[1])
    assert (plan["cost"], plan["machine_minutes"]) == (12120 + 4 * 7, 5 + 15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--template"),
        (["orders.csv"], "the coils are missing"),
        (["orders.csv", "none.csv"], "none.csv: cannot read"),
        (["--template", "orders.csv"], "the file exists"),
        ([*FILES, "--out", "./orders.csv"], "uses that file already"),
        ([*FILES, "--out", "a.csv", "--report", "a.csv"], "uses that file already"),
        ([*FILES, "--out", "plan.pdf"], "must end in .xlsx or .csv"),
        ([*FILES, "--report", "no/plan.html"], "cannot write"),
        ([*FILES, "--mill-max", "nan"], "mill_max"),
        ([*FILES, "--plant", "coils.csv"], "coils.csv: "),
        ([*FILES, "--plant", "slip.toml"], "did you mean 'mill_max'"),
    ],
)
def test_bad_usage_is_refused_and_loses_nothing(slit, arguments, message):
    Path("slip.toml").write_text("mil_max = 400\n")
    code, out, err = slit(*arguments)
    assert (code, out) == (2, "")
    assert message in err
    assert Path("orders.csv").read_text() == ORDERS_CSV
