"""The ways out for an order that is short, and what to buy."""

from dataclasses import replace

import pytest

import ckp
from bench import families
from ckp.check.slitting import slitting_faults
from ckp.cli import main
from ckp.steel import Coil, Order, Plant

# A strip of S weighs 2,247 kg, so two miss its least by 6 kg.
ORDERS = [Order("S", width=224.7, kg=4500), Order("B", width=300, kg=11_500)]
COILS = [Coil("K", width=1212, kg=12_120, count=3)]


def test_the_nearest_weight_is_accepted_and_stored(tmp_path):
    first = ckp.slit(ORDERS, COILS)
    assert first.unmet[0].nearest == (4494, 6741) and "--accept S=4494" in str(first)
    for kg in first.unmet[0].nearest:
        plan = ckp.slit(ORDERS, COILS, start=first, accept={"S": kg})
        assert not plan.unmet and plan.orders[0].produced_kg == pytest.approx(kg)
        again = ckp.slit(ORDERS, COILS, start=plan.to_dict())
        assert not (again.unmet or again.changes) and again.changed_orders == plan.changed_orders


def test_what_short_stock_gives_can_be_accepted():
    first = ckp.slit([replace(ORDERS[1], kg=50_000)], COILS)
    plan = ckp.slit(
        [replace(ORDERS[1], kg=50_000)], COILS, start=first, accept={"B": first.unmet[0].nearest[0]}
    )
    assert not (plan.unmet or plan.changes or plan.warnings)


def test_part_of_a_coil_is_run_for_that_order_alone():
    others = [*ORDERS, Order("T", width=100, kg=300)]
    plan = ckp.slit(others, COILS, partial_for="S")
    assert plan.orders[0].met and plan.orders[1].met
    pieces = [each for each in plan.patterns if each.coils % 1]
    assert pieces and all("S" in each.free_strips for each in pieces) and not plan.locked_patterns
    assert not ckp.slit(others, COILS, start=plan).changes
    assert "needs --partial" in slitting_faults(plan, others, COILS, Plant())[0]
    fewer = ckp.slit([replace(ORDERS[0], kg=1000), *others[1:]], COILS, start=plan)
    assert fewer.orders[0].met


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_the_flags_and_the_column(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    rows = "Order,Width,Weight (kg),Customer,Part of a coil\nS,224.7,4500,Acme,\nT=1,224.7,4500,,{}"
    (tmp_path / "coils.csv").write_text("Coil,Width,Weight (kg),Count\nK,1212,12120,3")
    (tmp_path / "orders.csv").write_text(rows.format(""))
    files = ["slit", "orders.csv", "coils.csv"]
    assert main(files) == 1
    assert (
        "Size: 224.7 mm; Missing: 4,500 kg of 4,500 kg; Customer: Acme" in capsys.readouterr().out
    )
    assert main([*files, "--accept", "T=1=4494", "--partial-for", "S", "--out", name]) == 0
    assert main([*files, "--start", name]) == main(["check", *files[1:], name]) == 0
    (tmp_path / "orders.csv").write_text(rows.format("yes"))
    assert main([*files, "--accept", "S=4.49 t"]) == 0
    assert main([*files, "--accept", "X=1"]) == 2 and "no order 'X'" in capsys.readouterr().err


@pytest.mark.parametrize("seed", [0, 6])
def test_what_is_to_be_bought_meets_the_orders(seed):
    orders, coils = (
        [each for each in own if each.thickness == 4] for own in families.backlog(seed)
    )
    first = ckp.slit(orders, coils, work_limit=2)
    (buy,) = first.to_buy
    more = Coil(
        "new", width=buy.width, thickness=buy.thickness, grade=buy.grade, kg=buy.kg, count=buy.count
    )
    plan = ckp.slit(orders, [*coils, more], start=first, work_limit=2)
    assert not plan.to_buy and buy.count * buy.kg < buy.missing_kg / 0.85 + 2 * buy.kg


def test_what_is_bought_for_a_rolled_order_is_a_thickness_in_stock():
    order, coil = Order("R", width=200, thickness=1.5, kg=50_000), replace(COILS[0], thickness=2)
    plans = (
        ckp.slit([order], [coil], plant=Plant(mill=mill), work_limit=0.5) for mill in (True, False)
    )
    assert [plan.to_buy[0].thickness for plan in plans] == [2, 1.5]


def test_a_short_order_with_a_higher_priority_now_takes_the_stock():
    orders = [Order(name, width=1200, kg=12_000, priority=at) for at, name in enumerate("AB")]
    first = ckp.slit(orders, [replace(COILS[0], count=1)])
    plan = ckp.slit(
        [orders[0], replace(orders[1], priority=-1)], [replace(COILS[0], count=1)], start=first
    )
    assert [each.unmet[0].name for each in (first, plan)] == ["B", "A"]


def test_a_bare_weight_is_accepted_in_the_unit_that_is_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "o.csv").write_text("Order,Width (mm),Weight (kg)\nS,224.7,4500")
    (tmp_path / "c.csv").write_text("Coil,Width (mm),Weight (kg)\nK,1212,12120")
    command = ["slit", "o.csv", "c.csv", "--units", "in,lb"]
    assert main(command) == 1 and "--accept S=4494kg" in capsys.readouterr().out
    for amount in ("4494kg", "9907"):
        assert main([*command, "--accept", f"S={amount}", "--json"]) == 0
        assert '"produced_kg": 4494' in capsys.readouterr().out


def test_what_was_accepted_does_not_outlast_a_new_quantity():
    first = ckp.slit(ORDERS, COILS, accept={"S": 2247})
    plan = ckp.slit([replace(ORDERS[0], kg=11_000), ORDERS[1]], COILS, start=first)
    assert plan.orders[0].produced_kg >= 11_000 and "changes are dropped: 'S'" in plan.notes[0]
