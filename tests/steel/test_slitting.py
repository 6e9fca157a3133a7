import json
import pickle
import re
from dataclasses import replace

import pytest

import ckp
from ckp.steel import Coil, Order, Plant
from tests.steel.cases import COIL, FREE, ROLLED, random_plant
from tests.steel.checker import check


def checked(orders, coils, plant=None, work=60, **options):
    plan = ckp.slit(orders, coils, plant=plant, work_limit=work, **options)
    check(json.loads(json.dumps(plan.to_dict())), orders, coils, plant or Plant(), **options)
    return plan


def test_known_answer_takes_one_coil_and_leaves_no_width():
    plan = checked([ROLLED, FREE], [replace(COIL, count=3)])
    (pattern,) = plan.patterns
    assert (plan.coils_used, plan.leftover_kg, plan.unmet) == (1, 0, ())
    assert [order.produced_kg for order in plan.orders] == [8880, 2880]
    assert pattern.knives == (6, 462, 918, 1062, 1206)
    assert [each.knives for each in pattern.intermediates] == [(6, 154, 302, 450)] * 2
    assert (plan.scrap_kg, plan.rolled_kg, plan.annealed_kg) == (360, 9120, 8880)
    assert (plan.machine_minutes, plan.second_cut_minutes) == (40 + 15, 40 + 2 * 15)
    assert plan.cost == 12120 + 2 * 2 * 50
    assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_every_plan_keeps_the_rules_and_its_mass_balances(seed, partial):
    plan = checked(*random_plant(seed), 0, partial=partial, setup_cost=200 * (seed % 3))
    parts = plan.strips_kg + plan.scrap_kg + plan.leftover_kg + plan.returned_kg
    assert parts == pytest.approx(plan.coils_kg)


def test_an_order_is_free_on_one_coil_and_rolled_on_another():
    order = replace(FREE, kg=19000)
    plan = checked([order], [COIL, replace(COIL, name="thick", thickness=2.5)])
    assert not plan.unmet
    assert {p.coil: bool(p.intermediates) for p in plan.patterns} == {"C": False, "thick": True}


def test_a_narrow_intermediate_coil_is_padded():
    (pattern,) = checked([replace(ROLLED, width=50, kg=500)], [COIL]).patterns
    assert [(each.width, each.padding) for each in pattern.intermediates] == [(154, 92)]


def test_a_partial_run_meets_a_small_order_and_returns_the_rest():
    plan = checked([replace(FREE, kg=500)], [COIL], partial=True)
    assert (plan.coils_used, plan.unmet) == (1, ())
    assert plan.returned_kg > 11000


def test_an_order_in_strips_counts_strips():
    (order,) = checked([replace(FREE, kg=None, strips=5)], [COIL]).orders
    assert (order.ordered_kg, order.produced_strips, order.produced_kg) == (None, 5, 7200)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"grade": "SAE 1020"}, "no such grade: no coil is 'SAE 1020'. The coils are 'SAE 1008'"),
        ({"thickness": 0.79}, "too thin: .* rolls down to 0.8 mm"),
        ({"thickness": 2.1}, "too thick: .* has 2 mm"),
        ({"width": 1201}, "too wide: .* leaves 1,200 mm"),
        ({"width": 445, "thickness": 1.5}, "too wide: .* can be 444 mm"),
        ({"kg": 2000}, "2,000–2,200 kg.*: 1,440 kg or 2,880 kg.*--partial"),
        ({"kg": 100}, "can be made: 1,440 kg\\."),
        ({"kg": 100000}, "stock short: it needs 100,000 kg.* 34,560 at the most"),
    ],
)
def test_an_unmet_order_has_its_reason_and_the_rest_is_planned(change, reason):
    plan = checked([replace(FREE, name="X", **change), ROLLED], [replace(COIL, count=3)])
    assert re.search(reason, plan.orders[0].reason)
    assert plan.orders[0] in plan.unmet
    assert plan.coils_used > 0


def test_orders_that_compete_for_too_little_stock_are_reported():
    orders = [replace(FREE, name=name, kg=10000) for name in "XY"]
    plan = checked(orders, [COIL])
    assert [order.reason.split()[0] for order in plan.unmet] == ["stock"]


def test_a_plan_with_nothing_to_make_is_empty():
    plan = checked([FREE], [replace(COIL, count=0)])
    assert (plan.coils_used, plan.patterns, plan.cost) == (0, (), 0)
    assert "count 0" in str(plan)


def test_ctrl_c_in_the_last_report_keeps_the_plan():
    def progress(now):
        if now.cost is not None:
            raise KeyboardInterrupt

    try:
        assert not ckp.slit([ROLLED, FREE], [COIL], progress=progress).unmet
    except KeyboardInterrupt:
        pytest.fail("the plan is lost")


def test_progress_is_reported():
    seen = []
    plan = ckp.slit([ROLLED, FREE], [COIL], progress=seen.append)
    assert seen[-1].bound <= plan.cost


def test_a_table_with_no_grade_takes_the_only_grade_of_the_other():
    plan = ckp.slit([replace(FREE, grade=None)], [COIL])
    assert not plan.unmet
    assert "all are taken as 'SAE 1008'" in plan.notes[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ckp.slit([FREE]), "coils must be a list"),
        (lambda: ckp.slit([], [COIL]), "orders is empty"),
        (lambda: ckp.slit([COIL], [COIL]), "must be a ckp.steel.Order"),
        (lambda: ckp.slit([FREE, FREE], [COIL]), "duplicate name"),
        (lambda: ckp.slit([FREE], [COIL], setup_cost=-1), "setup_cost"),
        (lambda: ckp.slit([FREE], [COIL], plant={}), "plant must be"),
        (lambda: ckp.slit([FREE], [COIL], decimal=","), "'point' or 'comma'"),
        (lambda: ckp.slit([FREE, replace(ROLLED, grade=None)], [COIL]), "'A' has none"),
        (lambda: ckp.slit([FREE, ROLLED], [replace(COIL, thickness=None)]), "no 'thickness'"),
        (lambda: Order("A", width=100), "Give kg or strips"),
        (lambda: Order("A", width=100, kg=1, strips=1), "both given"),
        (lambda: Coil("C", width=float("nan"), kg=1), "width"),
        (lambda: Order("A", width=100, min_kg=5, max_kg=4), "min_kg 5 is greater than max_kg 4"),
        (lambda: Order("A", width=100, strips=1, max_kg=4), "max_kg and strips"),
        (lambda: Order("A", width=100, kg=1, priority="high"), "priority must be a number"),
        (lambda: Coil("C", width=100, kg=1, received="soon"), "received must be a date"),
        (lambda: Plant(leftover_share=50), "from 0 to 1"),
        (lambda: Plant(mill_min=500), "greater than mill_max"),
        (lambda: Plant(pass_reduction=0.2), "per cent"),
        (lambda: Plant(total_reduction=0.6), "per cent"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ckp.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda plan: plan["patterns"][0]["free_strips"].update(B=3), "wider than the coil"),
        (lambda plan: plan["patterns"][0].update(coils=2), "stock"),
        (lambda plan: plan["patterns"][0].update(coils=0.5), "run length"),
        (lambda plan: plan["patterns"][0]["intermediates"][0].update(thicknesses=[1.5]), "passes"),
        (lambda plan: plan.update(scrap_kg=359), "scrap_kg"),
        (lambda plan: plan.update(setups=2), "setups"),
        (lambda plan: plan["remaining_stock"].append({"count": 1, "kg": 1}), "remaining_stock"),
        (lambda plan: plan["patterns"][0]["knives"].pop(), "knives"),
        (lambda plan: plan["patterns"][0]["free_strips"].update(A=1), "another thickness"),
        (lambda plan: plan["patterns"][0]["intermediates"][0]["strips"].update(A=4), "mill_max"),
        (lambda plan: plan["patterns"][0]["free_strips"].update(B=1), "produced_kg"),
        (lambda plan: plan["orders"][0].update(met=False), "stated as unmet"),
        (lambda plan: plan["run_list"][0].update(knives_moved=1), "knives_moved"),
        (lambda plan: plan.update(cost=plan["cost"] + 0.1), "cost"),
        (lambda plan: plan.update(bound=1e9), "bound"),
    ],
)
def test_the_checker_catches_a_spoilt_plan(spoil, rule):
    plan = ckp.slit([ROLLED, FREE], [COIL]).to_dict()
    spoil(plan)
    with pytest.raises(AssertionError, match=rule):
        check(plan, [ROLLED, FREE], [COIL], Plant())


@pytest.mark.parametrize("partial", [False, True])
def test_no_coil_stays_in_stock_that_could_serve_a_short_order(partial):
    shortages = 0
    for seed in range(100, 130):
        orders, coils, plant = random_plant(seed)
        orders = [replace(order, kg=order.kg and 5 * order.kg, over=100) for order in orders]
        plan = checked(orders, coils[:2], plant, 0, partial=partial)
        stock = plan.remaining_stock
        for order, result in zip(orders, plan.orders, strict=True):
            if stock and order.kg and not result.met and result.reason.startswith("stock"):
                shortages += 1
                more = replace(order, kg=2 * order.kg - result.produced_kg, under=99, over=0)
                assert not ckp.slit([more], stock, plant=plant, partial=partial).patterns
    assert shortages
