import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import ckp
from ckp.cli import main
from ckp.formats.plant.inputs import gather
from ckp.formats.plant.settings import read_settings
from ckp.formats.tables.reading import Reading
from ckp.steel import Coil, Order, Plant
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
    code, out, _ = slit(*FILES, "--mill", "--out", "plan.csv", "--report", "plan.html")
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
    code, out, _ = slit(*files, "--json", "--work-limit", "2")
    assert code == 0 and len(json.loads(out)["orders"]) == 8


def test_flags_override_the_settings_file(slit):
    slit("--template", "plant.toml")
    assert read_settings("plant.toml") == (Plant(), 1000, {}, False, True)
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
        ([*FILES, "--workers", "0"], "workers must be at least 1"),
        ([*FILES, "--remaining", "coils.csv"], "uses that file already"),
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


def test_the_plant_file_holds_a_set_up_cost_that_even_a_zero_overrides(slit):
    Path("plant.toml").write_text("setup_cost = 500\nrolling_cost = 0\n")
    flags = [[], ["--setup-cost", "0"], ["--setup-cost", "7"]]
    runs = [slit(*FILES, "--plant", "plant.toml", "--json", *flag)[1] for flag in flags]
    assert [json.loads(out)["cost"] - 12120 for out in runs] == [500, 0, 7]
    assert ckp.slit(*FILES, plant="plant.toml").cost == 12620
    assert ckp.slit(*FILES, plant="plant.toml", setup_cost=0).cost == 12120


def test_lengths_in_flags_follow_the_units_and_those_in_the_file_name_theirs(slit):
    Path("plant.toml").write_text('units = "in"\nmill_min = "6 in"\nmill_max = "456 mm"\n')
    Path("orders.csv").write_text("width (mm),kg\n100,1000\n")
    Path("coils.csv").write_text("width (mm),kg\n1200,12000\n")
    flags = ["--plant", "plant.toml", "--edge-trim", "1/4", "--intermediate-loss", "9mm"]
    plant = json.loads(slit(*FILES, *flags, "--json")[1])["plant"]
    lengths = [plant[key] for key in ("mill_min", "mill_max", "edge_trim", "intermediate_loss")]
    assert lengths == [152.4, 456, 6.35, 9]
    Path("plant.toml").write_text('units = "in"\nmill_min = 154\n')
    assert 'Write "154 mm" or "154 in"' in slit(*FILES, "--plant", "plant.toml")[2]


@pytest.mark.parametrize(
    ("name", "units"), [("next.csv", "mm,kg"), ("next.csv", "in,t"), ("next.xlsx", "in,lb")]
)
def test_the_stock_that_remains_is_read_back_as_it_is(slit, name, units):
    coils = [
        Coil(
            "=C", width=1212, thickness=2, grade="S", kg=12120.125, count=3, received="2025-03-04"
        ),
        Coil("D", width=146.125, thickness=2.125, grade="T", kg=987.654, cost_per_kg=1.125),
    ]
    orders = [Order("A", width=500, thickness=2, grade="S", kg=2500)]
    options = {"plant": Plant(min_leftover=100), "partial": True, "work_limit": 2}
    plan = ckp.slit(orders, coils, units=units, remaining=name, **options)
    assert len(plan.remaining_stock) == 4 and plan.leftovers
    read = gather(orders, name, Reading()).coils
    for before, after in zip(plan.remaining_stock, read, strict=True):
        assert after == replace(before, kg=after.kg) and after.kg == pytest.approx(before.kg)


def test_a_comparison_lists_each_plan_with_its_flag_and_is_charted(slit):
    _, out, _ = slit(*FILES, "--compare", "--work-limit", "2", "--report", "plan.html")
    assert re.search(
        r"Flag +Steel \(t\) .*Set-ups +Hours.*\n--setup-cost 0 +12.12 +97.03 +1 +0.9", out
    )
    assert 'aria-label="Steel against set-ups"' in Path("plan.html").read_text("utf-8")
    plan = json.loads(slit(*FILES, "--compare", "--setup-cost", "77", "--json")[1])
    assert plan["setup_cost"] == 77
    assert "--setup-cost 77" in [each["flag"] for each in plan["compare"]]
