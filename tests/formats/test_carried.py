"""Unread columns in the shop's sheets, and the stock that remains in its own columns."""

import csv
import json
import pickle
from pathlib import Path

import openpyxl
import pytest

import ckp
from tests.formats.workbooks import save_workbook

WEEK = Path(__file__).parents[1] / "sheets" / "week"
ORDER = "Order,Width,Thickness,Weight|A,200,1.5,5900"


def rows(path):
    return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))


def test_the_shops_sheets_show_customers_dates_heats_and_places(run):
    files = f"{WEEK / 'orders.csv'} {WEEK / 'coils.csv'}"
    out = run(
        f"slit '{files}' --work-limit 0.1 --report p.html --out p.xlsx".replace(
            ".csv ", ".csv' '", 1
        )
    )[1]
    sheet = Path("p.html").read_text("utf-8").split("Set-up 1<")[1].split("Set-up 2<")[0]
    book = openpyxl.load_workbook("p.xlsx")
    listing = " ".join(str(cell.value) for cell in book["Cutting list"][2])
    for text in (out, sheet, listing):
        assert all(part in text for part in ("Cust ", "2026-03-", "H70", "Bay "))


def test_details_are_in_the_result_and_prices_stay_off_the_page(write):
    write(o="Order,Width,Weight,Customer,Price|A,200,5900,Acme,987", c="Width,Weight|1212,12000")
    plan = pickle.loads(pickle.dumps(ckp.slit("o.csv", "c.csv")))
    assert plan.to_dict()["orders"][0]["details"] == {"Customer": "Acme", "Price": "987"}
    assert "Acme" in plan._repr_html_() and ">987<" not in plan._repr_html_()


@pytest.mark.parametrize(
    ("coils", "flags", "header"),
    [
        ("Heat,Coil,Width,Thickness,Weight|007,K1,1212,1.5,12000|008,K2,1250,1.5,12300", "", None),
        (
            "Bobina;Largura (cm);Espessura;Peso (t);Qtd;Preço (R$/t)|K;121,2;1,5;12;3;4.350,5",
            "",
            None,
        ),
        ("Coil,Size,Total weight,Qty|K,1.5 x 1212,36000,3", "", None),
        ("Coil,Width,Thickness,Weight,Unit|K1,1212,1.5,12,t|K2,1250,1.5,12300,kg", "", None),
        ("Coil,Width,Thickness,Gewig|K1,1212,1.5,12000", "--column 'coils.kg=Gewig'", None),
        ("Weights in t|Coil,Width,Weight|K1,1212,12", "", ["Coil", "Width", "Weight (t)"]),
        ("K1,1212,1.5,12000|K2,1250,1.5,12300", "", ["name", "width", "thickness", "kg"]),
    ],
)
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_remaining_coils_keep_their_columns_and_are_read_back(answered, coils, flags, header, kind):
    flags += " --partial --min-leftover 300"
    plan = answered(f"slit o.csv c.csv --remaining r.{kind} {flags}", o=ORDER, c=coils)[1]
    questions, then = answered(f"slit o.csv r.{kind} {flags}")
    keys = ["name", "width", "thickness", "kg", "count", *["cost_per_kg"] * ("Preço" in coils)]
    left, read = (
        [[c[k] for k in keys] for c in each] for each in (plan["remaining_stock"], then["coils"])
    )
    assert not questions and sorted(read) == [pytest.approx(each) for each in sorted(left)]
    if kind == "csv":
        assert rows("r.csv")[0] == (header or coils.split("|")[0].replace(";", ",").split(","))


def test_rows_that_were_left_out_stay_in_stock(answered):
    coils = "Coil;Heat;Width;Weight;Status|K1;01;1212,5;12.000;Damaged|K2;02;1250;12.300;OK"
    answered("slit o.csv c.csv --partial --remaining r.csv", o=ORDER, c=coils)
    first, *others = rows("r.csv")[1:]
    assert first == ["K1", "01", "1212.5", "12000", "Damaged"]
    assert [(row[0], row[1], row[4]) for row in others] == [("K2 rest", "02", "OK")]


@pytest.mark.parametrize(
    ("stock", "flags", "left"),
    [
        ("Length (in),Qty|250,3|96.1,1", "", "Length (in),Qty|250,2|96.1,1"),
        ("Rack,Length (m),Qty|R1,6,3", "", "Rack,Length (m),Qty|R1,6,2"),
        (
            "Length,Price (€/m)|6000,2",
            "--min-leftover 500 --kerf 5",
            "Length,Price (€/m),kerf (mm),available|6000,2,5,|2990,1,5,1",
        ),
    ],
)
def test_remaining_bars_get_only_the_columns_that_a_plan_needs(run, stock, flags, left):
    run(f"plan o.csv s.csv --remaining r.csv {flags}", o="Length (mm),Qty|1500,2", s=stock)
    assert "|".join(map(",".join, rows("r.csv"))) == left


def test_a_leftover_keeps_its_section(run):
    flags = "--material-column OD --min-leftover 500"
    pipes = "Name,Material,OD,Length,Qty|A,Steel,48,1500,2|B,Steel,60,1400,2"
    run(f"plan o.csv s.csv --remaining r.csv {flags}", o=pipes, s="Material,Length|Steel,6000")
    plan = json.loads(run(f"plan o.csv r.csv --json {flags}")[1])
    cut = {min(each["free_items"]): each["stock"] for each in plan["patterns"]}
    assert cut == {"A": "Steel / OD 48 3000", "B": "Steel / OD 60 3200"}
    assert run(f"plan o.csv r.csv {flags}", o=pipes.replace("48", "76"))[0] == 0


def test_stock_of_any_material_stays_so_beside_leftovers(run):
    woods, stock = "Length,Qty,Material|2000,2,Oak|1500,2,Pine", "Length,Site|6000,N|5000,S"
    run("plan o.csv s.csv --where Site=N --min-leftover 500 --remaining r.csv", o=woods, s=stock)
    assert [row[2] for row in rows("r.csv")].count("any") == 2
    for text, stock in (("2000,1,Ash", "Ash 5000"), ("2000,1,Oak", "Oak 2000")):
        plan = json.loads(run("plan o.csv r.csv --json", o=f"Length,Qty,Material|{text}")[1])
        assert [pattern["stock"] for pattern in plan["patterns"]] == [stock]


def test_several_sheets_become_one_with_their_titles_and_in_one_unit(answered):
    one, other = [["Width", "Weight (kg)"], [1212, 12000]], [["Breite (cm)", "t"], [125, 13.5]]
    save_workbook("c.xlsx", DC01=[*one, one[1]], DC03=other)
    answered("slit o.csv c.xlsx --remaining r.csv", o="Width,kg,Grade|200,5900,DC01")
    left = "Width,Weight (kg),grade|1212,12000,DC01|1250,13500,DC03"
    assert "|".join(map(",".join, rows("r.csv"))) == left
