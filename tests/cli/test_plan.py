import csv
import json
from collections import Counter
from pathlib import Path

import openpyxl
import pytest

from ckp.cli import main

FLAGS = "--kerf 4 --min-leftover 500"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text("name,width,demand,material\n=leg,720,8,oak\nrail,1500,3,pine\n")
    Path("stock.csv").write_text(
        "name,width,cost,available,material\noak,4000,80,3,oak\npine,4000,20,2,pine\n"
    )

    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def read_csv(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_cutting_list_adds_up_to_the_stock_and_the_demand(run):
    assert run(f"plan orders.csv stock.csv {FLAGS} --out list.csv")[0] == 0
    rows, widths, made = read_csv("list.csv"), Counter(), Counter()
    for row in rows:
        widths[row["pattern"]] += float(row["width"]) * int(row["count"])
        made[row["item"]] += int(row["total"])
    assert set(widths.values()) == {4000}
    assert (made["'=leg"], made["rail"]) == (8, 3)


def test_a_workbook_holds_the_whole_plan(run):
    assert run(f"plan orders.csv stock.csv {FLAGS} --out plan.xlsx")[0] == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == [
        "cutting list",
        "items",
        "stock used",
        "to fetch",
        "leftovers",
        "summary",
    ]
    assert (book["items"]["A2"].value, book["items"]["A2"].data_type) == ("=leg", "s")


@pytest.mark.parametrize("sheet", ["next.csv", "next.xlsx"])
def test_the_next_run_reads_the_stock_that_remains(run, sheet):
    first = json.loads(run(f"plan orders.csv stock.csv {FLAGS} --remaining {sheet} --json")[1])
    kept = max(each["width"] for each in first["leftovers"] if each["stock"] == "pine")
    Path("more.csv").write_text(f"name,width,demand,material\nslat,{kept},1,pine\n")
    (pattern,) = json.loads(run(f"plan more.csv {sheet} --json")[1])["patterns"]
    assert (pattern["stock"], pattern["waste"]) == (f"pine leftover {kept}", 0)


def test_a_partial_plan_exits_with_1_and_checks_as_what_it_is(run):
    Path("orders.csv").write_text("name,width,demand,material\nrail,1500,5,pine\n")
    assert run("plan orders.csv stock.csv")[:2] == (1, "")
    code, out, _ = run("plan orders.csv stock.csv --partial --json")
    assert (code, json.loads(out)["unmet"]) == (1, {"rail": 1})
    Path("plan.json").write_text(out)
    code, out, _ = run("check orders.csv stock.csv plan.json")
    assert (code, "unmet" in out) == (0, True)


def test_check_takes_the_flags_of_the_plan(run):
    flags = f"{FLAGS} --setup-cost 9"
    Path("plan.json").write_text(
        run(f"plan orders.csv stock.csv {flags} --fewest-patterns --json")[1]
    )
    assert run(f"check orders.csv stock.csv plan.json {flags}")[0] == 0
    assert run(f"check orders.csv stock.csv plan.json {FLAGS}")[0] == 1


@pytest.mark.parametrize(
    "flags", ["--remaining stock.csv", "--out a.txt", "--out a.csv --remaining a.csv"]
)
def test_an_output_that_is_wrong_or_would_replace_a_file_is_refused(run, flags):
    assert run(f"plan orders.csv stock.csv {flags}")[:2] == (2, "")
    assert len(list(Path().iterdir())) == 2
