"""What `--start` takes over from a plan's file, and what it asks about."""

import dataclasses
import datetime
import json
from functools import partial
from pathlib import Path

import openpyxl
import pytest

import ckp
from ckp.cli import main
from ckp.steel import Order

ORDERS = "Order,Width,Weight (kg)\nA,200,11500\nB,300,11500\n"
COILS = ["Width,Weight (kg),Heat", *(f"1212,12000,H-{n}" for n in range(1, 6))]
RUSH = Order("R", width=400, kg=11_000, under=5, priority=0, due=datetime.date(2026, 3, 1))
each_file = pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])


@pytest.fixture
def slit(tmp_path, monkeypatch, capsys):
    """Returns the exit code, and the plan or the message."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, orders=ORDERS, coils=COILS, out=None):
        Path("orders.csv").write_text(orders)
        Path("coils.csv").write_text("\n".join(coils))
        tables = ["--out", out] if out and not out.endswith("json") else []
        code = main(["slit", "orders.csv", "coils.csv", "--json", *flags, *tables])
        printed = capsys.readouterr()
        if out and not tables:
            Path(out).write_text(printed.out)
        return code, json.loads(printed.out) if printed.out else printed.err

    return run


def heats(plan, patterns=None):
    by_name = {coil["name"]: coil["details"]["Heat"] for coil in plan["coils"]}
    return [by_name[each["coil"]] for each in plan["patterns"][:patterns]]


def with_changes(slit, **sheets):
    """Writes changed.json, whose last coil is taken out."""
    plan = slit(**sheets)[1]
    plan["taken_out"] = [plan["coils"][-1]["name"]]
    plan["coils"][-1]["count"] -= 1
    plan["rush_orders"] = [json.loads(json.dumps(dataclasses.asdict(RUSH), default=str))]
    Path("changed.json").write_text(json.dumps(plan))


@each_file
def test_locks_add_up_until_they_are_taken_off(slit, name):
    slit = partial(slit, orders="Order,Width,Weight (kg)\nA,1200,11500\nB,700,6500\n")
    slit(out="first.json")
    slit("--start", "first.json", "--lock", "2", out=name)
    for flags, locked in ([], 1), (["--lock", "1"], 2), (["--unlock", "2"], 0):
        assert slit("--start", name, *flags)[1]["locked_patterns"] == locked


@each_file
def test_a_rush_order_and_a_coil_taken_out_go_from_plan_to_plan(slit, name):
    with_changes(slit)
    slit("--start", "changed.json", out=name)
    plan = ckp.slit("orders.csv", "coils.csv", start=name)
    assert (plan.rush_orders, plan.taken_out, plan.coils[-1].count) == ((RUSH,), ("6",), 0)
    assert not plan.unmet and "R" in plan.patterns[0].free_strips
    assert ckp.slit("orders.csv", "coils.csv", start=plan).rush_orders == (RUSH,)
    assert main(["check", "orders.csv", "coils.csv", name]) == 0


def test_a_rush_order_that_the_sheet_now_has_is_made_once(slit):
    with_changes(slit)
    _, plan = slit("--start", "changed.json", orders=ORDERS + "R,400,11500\n")
    assert [order["ordered_kg"] for order in plan["orders"]] == [11_500] * 3
    assert not plan["rush_orders"]


def test_a_bad_cell_of_a_rush_order_is_named(slit):
    with_changes(slit)
    slit("--start", "changed.json", out="plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Rush orders"]["B2"] = "wide"
    book.save("plan.xlsx")
    code, message = slit("--start", "plan.xlsx")
    assert code == 2 and "'Rush orders', row 2" in message and "width" in message


def test_an_order_that_a_condition_leaves_out_is_not_asked_about(slit):
    slit(out="plan.xlsx")
    orders = "Order,Width,Weight (kg),Status\nA,200,11500,Closed\nB,300,11500,Open\n"
    assert slit("--start", "plan.xlsx", "--where", "Status=Open", orders=orders)[0] == 0


@each_file
def test_a_locked_coil_that_goes_by_its_row_is_asked_about_once_the_rows_have_moved(slit, name):
    _, monday = slit(out=name)
    assert slit("--start", name, "--lock", "1")[0] == 0
    moved = [COILS[0], "1212,12000,H-9", *COILS[1:]]
    code, message = slit("--start", name, "--lock", "1", coils=moved)
    assert code == 2 and message.splitlines()[-1] == "--assume rows-moved"
    _, plan = slit("--start", name, "--lock", "1", "--assume", "rows-moved", coils=moved)
    assert heats(plan) == heats(monday)
    assert heats(slit("--start", name, coils=moved)[1]) == heats(monday)


def test_no_answer_is_offered_for_a_locked_row_that_nothing_is_like(slit):
    _, monday = slit(out="plan.xlsx")
    edited = [row.replace(heats(monday)[0], "H-0") for row in COILS]
    code, message = slit("--start", "plan.xlsx", "--lock", "1", coils=edited)
    assert code == 2 and "add to the command" not in message
    _, plan = slit("--start", "plan.xlsx", "--lock", "1", "--assume", "rows-edited", coils=edited)
    assert heats(plan, 1) == ["H-0"]


def test_a_coil_taken_out_by_its_row_is_followed_or_asked_about(slit):
    with_changes(slit)
    _, plan = slit("--start", "changed.json", coils=[COILS[0], COILS[-1], *COILS[1:-1]])
    assert plan["taken_out"] == ["2"]
    other = [*COILS[:-1], "1212,12000,H-9"]
    assert "No row is like it" in slit("--start", "changed.json", coils=other)[1]
    for answer, names in ("rows-moved", []), ("rows-edited", ["6"]):
        _, plan = slit("--start", "changed.json", "--assume", answer, coils=other)
        assert plan["taken_out"] == names


@each_file
@pytest.mark.parametrize("count", [3, 8])
def test_a_coil_taken_out_of_a_row_whose_count_has_changed_is_asked_about(slit, name, count):
    def coils(count):
        return ["Coil,Width,Weight (kg),Count", f"K,1212,12000,{count}"]

    with_changes(slit, coils=coils(6))
    slit("--start", "changed.json", coils=coils(6), out=name)
    start = ["--start", name, "--assume", "orders-closed"]
    assert slit(*start, coils=coils(6))[1]["coils"][0]["count"] == 5
    code, message = slit(*start, coils=coils(count))
    assert code == 2 and f"'K' (6 then, {count} now)" in message
    assert "add to the command" not in message
    for answer, left in ("coils-booked", count), ("coils-listed", count - 1):
        assert slit(*start, "--assume", answer, coils=coils(count))[1]["coils"][0]["count"] == left


def test_a_coil_that_the_remaining_stock_has_booked_is_not_lost_twice(slit):
    coils = ["Coil,Width,Weight (kg),Count", "K,1212,12000,9"]
    with_changes(slit, coils=coils)
    _, plan = slit("--start", "changed.json", "--remaining", "rest.csv", coils=coils, out="p.xlsx")
    with pytest.raises(ckp.InputError, match="coils-booked"):
        ckp.slit("orders.csv", "rest.csv", start="p.xlsx")
    again = ckp.slit("orders.csv", "rest.csv", start="p.xlsx", assume="coils-booked")
    assert again.coils[0].count == 8 - plan["coils_used"]
    assert main(["check", "orders.csv", "rest.csv", "p.xlsx", "--assume", "coils-booked"]) == 0


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
@pytest.mark.parametrize("rows", ["C,400,22000", "C,400,11000\n4711,400,11000"])
@pytest.mark.parametrize("unit", ["kg", "lb"])
def test_a_rush_order_that_the_sheet_may_have_under_another_name_is_asked_about(
    slit, name, rows, unit
):
    header = f"Order,Width (mm),Weight ({unit})\n"
    slit = partial(slit, "--work-limit", "0.1", orders=header + "C,400,11000")
    with_changes(slit)
    slit("--start", "changed.json", out=name)
    assert slit("--start", name, orders=header + "D,401,11000\nC,400,11000")[1]["rush_orders"]
    code, message = slit("--start", name, orders=header + rows)
    assert code == 2 and "'R' is like" in message and "add to the command" not in message
    for answer, made in ("rush-listed", False), ("rush-extra", True):
        _, plan = slit("--start", name, "--assume", answer, orders=header + rows)
        assert any(order["name"] == "R" for order in plan["orders"]) == made
