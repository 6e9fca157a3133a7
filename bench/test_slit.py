"""The targets of `slit`. Every plan is also put through the independent checker."""

import statistics
import time
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

import pytest

import ckp
from bench import families
from bench.month import generated_month, largest_plant
from ckp.base.limits import MAX_ORDERS
from ckp.steel import Plant
from tests.steel.checker import check

GRACE = 0.5


def planned(benchmark, label, orders, coils, seconds, plant=None, again=None, **options):
    start = time.perf_counter()
    keywords = {"time_limit": seconds, "plant": plant, **(again or {}), **options}
    plan = benchmark.pedantic(ckp.slit, (orders, coils), keywords)
    taken = time.perf_counter() - start
    print(
        f"\n{label}: {taken:.2f} s, {len(plan.unmet)} of {len(orders)} orders unmet, "
        f"gap {plan.gap:.2%}, yield {plan.material_yield:.2%}, {plan.coils_used} coils, "
        f"{plan.setups} + {plan.second_cut_setups} set-ups"
    )
    check(plan.to_dict(), orders, coils, plan.plant, **options)
    assert taken <= seconds + GRACE
    return plan


@pytest.mark.parametrize("seed", range(40))
def test_a_plant_with_no_spare_steel_has_every_order_met(benchmark, figure, seed):
    """The target allows 10 s. Orders are met before anything else is tried, so 2 s are harder."""
    plan = planned(benchmark, f"tight {seed}", *families.tight(seed), 2)
    figure("slit.unmet_orders", len(plan.unmet))


@pytest.mark.parametrize("seed", range(4))
def test_a_month_is_met_in_two_seconds(benchmark, figure, seed):
    plan = planned(benchmark, f"month {seed} in 2 s", *families.month(seed), 2)
    figure("slit.unmet_orders", len(plan.unmet))


@pytest.mark.parametrize("seed", range(4))
def test_a_month_is_within_one_per_cent_with_or_without_few_setups(benchmark, figure, seed):
    orders, coils = families.month(seed)
    free = ckp.slit(orders, coils, time_limit=30)
    check(free.to_dict(), orders, coils, Plant())
    few = planned(benchmark, f"month {seed}, set-ups at 1000", orders, coils, 30, setup_cost=1000)
    above = (few.cost - 1000 * few.setups) / free.bound - 1
    figure("slit.unmet_orders", len(free.unmet) + len(few.unmet))
    figure("slit.month.above_bound_percent", 100 * (free.cost / free.bound - 1))
    figure("slit.month_with_setups.above_bound_percent", 100 * above)
    figure("slit.month_with_setups.first_cut", few.setups)
    figure("slit.month_with_setups.second_cut", few.second_cut_setups)


@pytest.mark.parametrize("partial", [False, True], ids=["whole", "partial"])
def test_a_month_of_counted_coils_is_within_two_per_cent(benchmark, figure, partial):
    plan = planned(benchmark, "month of 30 rows", *generated_month(1), 30, partial=partial)
    figure("slit.unmet_orders", len(plan.unmet))
    figure(f"slit.counted.gap_percent.{'partial' if partial else 'whole'}", 100 * plan.gap)


@pytest.mark.parametrize("seconds", [1, 5])
@pytest.mark.parametrize("grades", [1, 20, 2000])
@pytest.mark.parametrize("rows", [MAX_ORDERS // 4, MAX_ORDERS])
def test_the_time_limit_holds_at_the_largest_size(benchmark, rows, grades, seconds):
    planned(benchmark, f"{rows:,} orders, {grades} grades", *largest_plant(grades, rows), seconds)


@pytest.mark.parametrize("seed", range(20))
def test_a_service_centres_week_has_every_firm_order_met(benchmark, figure, seed):
    plan = planned(benchmark, f"shop {seed}", *families.shop(seed), 10, families.SHOP)
    figure("slit.unmet_orders", len(plan.unmet))


def test_every_part_of_a_backlog_has_a_good_plan_after_little_work(figure):
    gaps = [ckp.slit(*families.backlog(seed), work_limit=3).gap for seed in range(20)]
    figure("slit.backlog.mean_gap_percent", 100 * statistics.mean(gaps))
    figure("slit.backlog.worst_gap_percent", 100 * max(gaps))


def test_a_charge_for_lateness_leaves_few_orders_late(figure):
    monday, late, cost = date(2027, 1, 4), [0, 0], [0, 0]
    for seed in range(4):
        orders, coils = families.backlog(seed)
        orders = [replace(o, due=monday + timedelta(at % 5)) for at, o in enumerate(orders)]
        for at, charge in enumerate([{"late_cost": 0}, {}]):
            plant = Plant(mill=False, hours_a_day=16, **charge)
            plan = ckp.slit(orders, coils, plant=plant, begin=monday, work_limit=10)
            check(plan.to_dict(), orders, coils, plant)
            late[at], cost[at] = late[at] + len(plan.late), cost[at] + plan.cost
    print(f"\nlate orders without and with the charge: {late}")
    figure("slit.backlog.late_orders", late[1])
    figure("slit.backlog.steel_for_lateness_percent", 100 * (cost[1] / cost[0] - 1))


@pytest.mark.parametrize("seed", range(4))
def test_a_coil_that_is_run_in_part_seldom_comes_back(figure, seed):
    (orders, coils), plant = families.backlog(seed), Plant(mill=False)
    plan = ckp.slit(orders, coils, plant=plant, partial=True, work_limit=10)
    check(plan.to_dict(), orders, coils, plant, partial=True)
    loaded = [coil for coil, _ in groupby(pattern.coil for pattern in plan.patterns)]
    figure("slit.backlog.coils_loaded_again", len(loaded) - len(set(loaded)))


@pytest.mark.parametrize("seed", range(4))
def test_with_the_furnaces_capped_the_last_orders_give_way(benchmark, seed):
    """Odd seeds have three priorities. In even ones, each order has its own."""
    orders, coils = families.month(seed)
    orders = [replace(o, priority=at % 3 if seed % 2 else at) for at, o in enumerate(orders)]
    plant = Plant(max_anneal_kg=0.8 * ckp.slit(orders, coils, time_limit=5).annealed_kg)
    plan = planned(benchmark, f"month {seed}, annealing at 80%", orders, coils, 30, plant)
    first = min(order.priority for order in plan.unmet)
    rolled = [order for order in plan.orders if order.thickness not in {c.thickness for c in coils}]
    later = [order for order in rolled if order.met and order.priority > first]
    print(f"{plan.annealed_kg / plant.max_anneal_kg:.2%} of the cap; {len(later)} later orders fit")
    assert plan.annealed_kg <= plant.max_anneal_kg * (1 + 1e-7)
    assert all(order.reason.startswith("annealing cap") for order in plan.unmet)
    # No order gives way that would fit if all the later ones did.
    for order in plan.unmet:
        ahead = sum(o.ordered_kg for o in rolled if o.met and o.priority <= order.priority)
        assert 1.01 * ahead + order.ordered_kg > plant.max_anneal_kg


@pytest.mark.parametrize("change", ["rush order", "lost coil"])
@pytest.mark.parametrize("seed", range(6))
def test_a_week_survives_a_change(benchmark, figure, seed, change):
    (orders, coils, rush), plant = families.week(seed), Plant(mill=False)
    before = ckp.slit(orders, coils, plant=plant, setup_cost=300, time_limit=3)
    made = 1 - before.missing_kg / sum(order.kg for order in orders)
    if change == "rush order":
        orders = [*orders, rush]
    else:
        coils = [coil for coil in coils if coil.name != before.patterns[-1].coil]
    fresh = ckp.slit(orders, coils, plant=plant, setup_cost=300, time_limit=3)
    label, again = f"week {seed}, {change}", {"start": before, "lock": [1, 2]}
    plan = planned(benchmark, label, orders, coils, 3, plant, again, setup_cost=300)
    old, new = ({(s.thickness, s.knives) for s in each.run_list} for each in (before, plan))
    above, locked = plan.cost / fresh.cost - 1, before.run_list[2].patterns[0]
    assert plan.patterns[:locked] == before.patterns[:locked]
    figure("slit.unmet_orders", len(plan.unmet))
    figure("slit.week.made_percent", 100 * made)
    figure("slit.week.surviving_setups_percent", 100 * len(old & new) / len(old))
    figure("slit.week.above_fresh_plan_percent", 100 * above)
