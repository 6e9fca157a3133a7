"""Planning again from an earlier plan."""

from dataclasses import replace
from pathlib import Path

import pytest

import ckp
from ckp.steel import Coil, Order, Plant
from tests.soak import plants
from tests.steel.cases import COIL, FREE, ROLLED

WEEK = Path(__file__).parents[1] / "sheets" / "week"
SIX = replace(FREE, name="A", width=200, kg=12_000)
SPARE = replace(COIL, name="spare")


def week(orders="orders", coils="coils", **more):
    files = WEEK / f"{orders}.csv", WEEK / f"{coils}.csv"
    return ckp.slit(*files, plant=Plant(total_reduction=0), setup_cost=300, work_limit=1, **more)


@pytest.fixture(scope="module")
def monday():
    return week()


def setups(plan):
    return {(setup.thickness, setup.knives) for setup in plan.run_list}


def test_a_week_makes_what_is_ordered(monday):
    assert monday.missing_kg < 0.01 * sum(order.ordered_kg for order in monday.orders)


def test_with_nothing_changed_the_plan_stays(monday):
    assert week(start=monday, seed=5).patterns == monday.patterns


@pytest.mark.parametrize("sheets", [("orders-rush", "coils"), ("orders", "coils-damaged")])
def test_most_setups_survive_a_change_at_little_cost(monday, sheets):
    runs = [[monday.patterns[at] for at in setup.patterns] for setup in monday.run_list]
    lock = [n for n, run in enumerate(runs, 1) if all(each.coil != "K1" for each in run)][1:4]
    plan, locked = week(*sheets, start=monday, lock=lock), [p for n in lock for p in runs[n - 1]]
    assert list(plan.patterns[: plan.locked_patterns]) == locked
    assert len(setups(plan) & setups(monday)) >= 0.75 * monday.setups
    assert not plan.unmet and plan.cost <= 1.02 * week(*sheets).cost


def test_more_coils_of_an_earlier_layout_are_not_worth_a_dearer_plan():
    assert not plants.replanned_plants(409)


def test_a_rush_order_runs_first(monday):
    assert "RUSH" in week("orders-rush", start=monday).patterns[0].free_strips


def test_a_setup_that_lost_its_coil_takes_another():
    first = ckp.slit([ROLLED, FREE], [COIL])
    plan = ckp.slit([ROLLED, FREE], [SPARE], start=first)
    assert plan.patterns == (replace(first.patterns[0], coil="spare"),)
    assert plan.notes == ("the plan: no longer among the coils: 'C'",)


def test_setups_of_the_same_widths_each_keep_their_own_knives():
    widths = [(700, "X"), (500, "X"), (500, "Y"), (700, "Y")]
    orders = [replace(SIX, name=f"{g}{w}", width=w, grade=g, kg=10 * w) for w, g in widths]
    patterns = [
        {"coil": "X", "coils": 1, "free_strips": {"X700": 1, "X500": 1}},
        {"coil": "Y", "coils": 1, "free_strips": {"Y500": 1, "Y700": 1}},
    ]
    coils = [replace(COIL, name=grade, grade=grade) for grade in "XY"]
    plan = ckp.slit(orders, coils, start={"patterns": patterns})
    assert [each.knives for each in plan.patterns] == [(6, 706, 1206), (6, 506, 1206)]


def test_of_two_like_coils_the_earlier_one_stays():
    first = ckp.slit([SIX], [SPARE])
    assert ckp.slit([SIX], [COIL, SPARE], start=first).patterns[0].coil == "spare"


@pytest.mark.parametrize(("kg", "coil"), [(12_100, "C"), (11_000, "light")])
def test_only_real_steel_is_worth_a_change(kg, coil):
    order = replace(SIX, kg=10_800, over=20)
    first = ckp.slit([order], [COIL])
    coils = [COIL, replace(COIL, name="light", kg=kg)]
    assert not ckp.slit([order], coils, start=first).changes
    plan = ckp.slit(
        [order], coils, start=first, setup_cost=1
    )  # other settings touch every material
    assert plan.patterns[0].coil == coil


def test_a_locked_setup_stays_though_it_is_poor_and_takes_no_more_coils():
    first = ckp.slit([SIX], [replace(COIL, cost_per_kg=9)])
    coils = [replace(COIL, cost_per_kg=9), replace(SPARE, count=2)]
    plan = ckp.slit([replace(SIX, kg=24_000)], coils, start=first, lock={1}, setup_cost=10)
    assert [setup.coils for setup in plan.run_list] == [1, 1] and plan.locked_patterns == 1
    assert "Set-up 1, locked" in plan._repr_html_()
    assert plan.cost == plan.bound == 10 * 12_120 + 20


def test_locked_setups_count_towards_the_annealing():
    first, other = ckp.slit([ROLLED], [COIL]), replace(ROLLED, name="R", priority=1)
    plan = ckp.slit(
        [ROLLED, other], [COIL, SPARE], plant=Plant(max_anneal_kg=9000), start=first, lock=[1]
    )
    assert [order.name for order in plan.unmet] == ["R"]


def test_an_order_that_locked_setups_meet_only_within_its_tolerance_is_no_trouble():
    order = replace(SIX, kg=12_500, under=10)
    first = ckp.slit([order], [COIL, SPARE])
    assert ckp.slit([order], [COIL, SPARE], start=first, lock=[1]).cost == first.cost


@pytest.mark.parametrize(
    ("orders", "coils", "more", "said"),
    [
        ([SIX], [SPARE], {"lock": [1]}, "set-up 1, patterns.0.: there is no coil 'C'"),
        ([replace(SIX, kg=2000)], [COIL], {"lock": [1]}, "over its most of 2,200"),
        (
            [replace(SIX, width=199)],
            [COIL],
            {"lock": [1]},
            "'A' has 200 mm in the plan, and now 199",
        ),
        ([SIX], [replace(COIL, width=1213)], {"lock": [1]}, "coil 'C' has 1,212 mm in the plan"),
        ([SIX], [COIL], {"lock": [2]}, "no set-up 2 to lock. It has 1"),
        ([SIX], [COIL], {"unlock": [2]}, "no set-up 2 to unlock"),
        ([SIX], [COIL], {"lock": [1], "unlock": [1]}, "both to be locked and"),
        ([SIX], [COIL], {"assume": ["rows-moved", "rows-edited"]}, "assume has both"),
        ([SIX], [COIL], {"assume": [True]}, "assume takes orders-closed"),
        ([FREE], [COIL], {}, "orders that the sheets lack: 'A'"),
        ([SIX], [COIL], {"lock": [0]}, "must be at least 1"),
        ([SIX], [COIL], {"lock": [1], "start": None}, "lock needs an earlier plan"),
        ([SIX], [COIL], {"start": 3}, "start must be a slitting plan"),
        ([SIX], [COIL], {"start": {"patterns": [{"coil": "C"}]}}, "coils is missing"),
    ],
)
def test_what_cannot_be_kept_is_refused(orders, coils, more, said):
    with pytest.raises(ckp.InputError, match=said):
        ckp.slit(orders, coils, **{"start": ckp.slit([SIX], [COIL])} | more)


def test_a_locked_setup_under_other_settings_or_weights_is_a_warning():
    first, heavier = ckp.slit([SIX], [COIL]), [replace(COIL, kg=12_500)]
    weight, settings = ckp.slit(
        [SIX], heavier, plant=Plant(edge_trim=3), start=first, lock=[1]
    ).warnings
    assert "12,120 kg in the plan, and now 12,500 kg" in weight and "edge_trim = 6" in settings


def test_a_reason_says_that_it_is_of_what_the_locked_setups_leave():
    first, more = ckp.slit([SIX], [COIL]), replace(SIX, kg=12_500)
    (unmet,) = ckp.slit([more], [COIL, SPARE], start=first, lock=[1]).unmet
    assert "cannot make 500–1,750 kg" in unmet.reason and "locked set-ups leave" in unmet.reason


def test_a_plan_of_other_orders_is_a_warning():
    start = ckp.slit([SIX], [COIL])
    plan = ckp.slit([replace(SIX, name="B")], [COIL], start=start, assume="orders-closed")
    assert "none of today's orders" in plan.warnings[0]


@pytest.mark.parametrize("lock", [None, [1]])
def test_with_no_time_at_all_the_earlier_plan_stays(monday, lock, monkeypatch):
    monkeypatch.setattr("ckp.steel.solve.LEAST_SECONDS", 0)
    plan = week(start=monday, lock=lock, time_limit=0)
    assert setups(plan) == setups(monday) and plan.cost == monday.cost and not plan.unmet


@pytest.mark.parametrize("spare", [True, False])
def test_a_rush_order_takes_another_materials_coils_only_if_it_must(spare):
    thick = Order("T", width=400, thickness=3, kg=8000)
    coils = [Coil("K3", width=1212, thickness=3, kg=12_120)]
    first = ckp.slit([thick], coils)
    coils += [Coil("K2", width=1212, thickness=2, kg=12_120)] * spare
    plan = ckp.slit(
        [thick, Order("R", width=300, thickness=2, kg=3000)], coils, start=first, work_limit=1
    )
    assert not plan.unmet and [each.change for each in plan.changes] == [
        "added" if spare else "changed"
    ]
    assert plan.bound <= 12_120 + 100 and (plan.gap > 0.4) == spare


def test_planning_afresh_keeps_the_locks_and_the_numbering(monday):
    plan = week(start=monday, lock=[2], afresh=True, seed=3)
    assert plan.run_list[0].number == 2 and plan.changes
    assert {each.number for each in plan.changes if each.number}.isdisjoint(
        range(monday.setups + 1)
    )


def test_a_plan_that_rolls_on_the_default_plant_says_so_first():
    plan = ckp.slit([ROLLED], [COIL])
    assert "--no-mill" in str(plan).splitlines()[0] and "rolling mill" in plan._repr_html_()
    assert not ckp.slit([ROLLED], [COIL], plant=Plant()).assumes_mill
    assert not ckp.slit([FREE], [COIL]).assumes_mill
