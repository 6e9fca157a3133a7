"""Working hours, late orders, and the coils that partial runs put back."""

import datetime
import random
from dataclasses import replace

import pytest

import ckp
from bench import families
from ckp.steel import Coil, Order, Plant
from ckp.steel.rules.working_time import WorkingTime, checked_begin
from tests.steel.checker import check

MONDAY = datetime.date(2027, 1, 4)


@pytest.mark.parametrize("seed", range(20))
def test_the_clock_against_counting_every_minute(seed):
    rng = random.Random(seed)
    hours, days, starts = rng.choice([0.5, 8, 16, 24]), rng.randint(1, 7), rng.choice([0, 6, 22])
    plant = Plant(hours_a_day=hours, days_a_week=days, day_starts=starts)
    moment = begin = datetime.datetime(2027, 1, rng.randint(1, 7), rng.randrange(24), 10)
    left = minutes = rng.randint(1, int(200 * hours))
    while left:
        shift = moment - datetime.timedelta(hours=starts)
        left -= shift.weekday() < days and shift.hour * 60 + shift.minute < 60 * hours
        moment += datetime.timedelta(minutes=1)
    assert WorkingTime(plant, begin).after(minutes) == moment
    assert WorkingTime(plant, checked_begin(begin, plant)).after(minutes) == moment


def test_an_order_that_is_ready_after_its_date_is_named():
    friday = MONDAY + datetime.timedelta(4)
    orders = [Order(name, width=1200, grade=name, strips=1, due=friday) for name in "AB"]
    coils = [Coil(name, width=1212, grade=name, kg=9000) for name in "AB"]
    plan = ckp.slit(orders, coils, plant=Plant(hours_a_day=1), begin=friday)
    assert [str(each.ready) for each in plan.orders] == [
        "2027-01-08 06:55:00",
        "2027-01-11 06:50:00",
    ]
    assert [(each.name, each.days_late) for each in plan.late] == [("B", 3)]
    assert (
        str(plan).startswith("Late: 1 of 2 orders") and "'B' ready only after" in plan.warnings[0]
    )
    assert "--hours-a-day" in str(ckp.slit(orders, coils))


@pytest.mark.parametrize(
    ("begin", "hours", "said"),
    [("soon", 8, "begin must be"), (3, 8, "begin must be"), (MONDAY, None, "--hours-a-day")],
)
def test_a_start_that_cannot_be_used_is_refused(begin, hours, said):
    with pytest.raises(ckp.InputError, match=said):
        ckp.slit(*families.week(0)[:2], plant=Plant(hours_a_day=hours), begin=begin)


def test_lateness_weighs_in_the_search():
    (orders, coils), rng = families.backlog(3), random.Random(3)
    orders = [replace(each, due=MONDAY + datetime.timedelta(rng.randrange(5))) for each in orders]
    plants = (Plant(mill=False, hours_a_day=16, late_cost=cost) for cost in (0, 500))
    free, weighed = (
        ckp.slit(orders, coils, plant=each, begin=MONDAY, work_limit=3) for each in plants
    )
    assert len(weighed.late) < len(free.late) / 3 and weighed.cost < 1.03 * free.cost
    assert weighed.bound <= free.cost


def test_a_coils_runs_are_together():
    plan = ckp.slit(*families.backlog(0), plant=Plant(mill=False), partial=True, work_limit=3)
    coils = [each.coil for each in plan.patterns]
    comebacks = sum(coil in coils[:at] and coil != coils[at - 1] for at, coil in enumerate(coils))
    assert len(coils) > len(set(coils)) + 3 * comebacks


def test_a_coil_stays_on_the_slitter_across_due_dates_unless_that_makes_orders_late():
    dates = {"A": 0, "B": 1, "C": 2}
    orders = [
        Order(
            name,
            width=width,
            grade=grade,
            kg=3000,
            over=0,
            due=MONDAY + datetime.timedelta(dates[name]),
        )
        for name, width, grade in (("A", 1200, "X"), ("B", 1200, "Y"), ("C", 600, "X"))
    ]
    coils = [Coil(grade, width=1212, grade=grade, kg=12_120) for grade in "XY"]
    for hours, sequence, put_backs in ((None, "XXY", 2), (8, "XXY", 2), (0.75, "XYX", 3)):
        plant = Plant(hours_a_day=hours, put_back_cost=100)
        plan = ckp.slit(orders, coils, plant=plant, partial=True, begin=hours and MONDAY)
        assert ("".join(each.coil for each in plan.patterns), plan.put_backs) == (
            sequence,
            put_backs,
        )
        assert plan.cost == pytest.approx(9090 + 100 * put_backs)
        check(plan.to_dict(), orders, coils, plant, partial=True)


def test_a_dear_put_back_is_avoided():
    orders, coils = [Order("A", width=1200, kg=11_000)], [Coil("K", width=1212, kg=12_120)]
    plans = (
        ckp.slit(orders, coils, plant=Plant(put_back_cost=cost), partial=True) for cost in (0, 2000)
    )
    assert [plan.put_backs for plan in plans] == [1, 0]
