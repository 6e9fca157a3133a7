"""Plans and LPs of jobs of rectangles. The soak compares them with trying everything."""

import dataclasses
import json
import pickle
import time

import pytest

import ckp
from ckp.rectangles import Group, Job, JobItem, Stock
from tests.soak.sheet_plans import faults_in

BOARD = Stock("board", 2440, 1220, cost=50, kerf=4)


def planned(job, **options):
    plan = ckp.plan(job, **{"work_limit": 0.5} | options)
    assert faults_in(job, plan) == []
    return plan


def parts(count, demand=1):
    sizes = ((250 + 37 * n % 600, 100 + 53 * n % 450) for n in range(count))
    return [JobItem(f"p{n}", *size, demand, rotate=True) for n, size in enumerate(sizes)]


def test_31_parts_fit_one_sheet():
    job = Job([Stock("plate", 114, 120)], items=[JobItem("part", 24, 18, 31, rotate=True)])
    plan = planned(job)
    assert [p.repeat for p in plan.patterns] == [1] and plan.optimal
    assert (plan.cost, plan.waste, plan.made) == (114 * 120, 114 * 120 - 31 * 24 * 18, {"part": 31})


def test_a_job_and_its_plan_survive_json_and_pickling(tmp_path):
    groups = [Group("g", 3, sizes=[(600, 400)], border=10)]
    job = Job([BOARD], groups, [*parts(3), JobItem("b", 90, 50, 70, "g")], min_leftover=(500, 200))
    (path := tmp_path / "job.json").write_text(json.dumps(job.to_dict()))
    assert ckp.read(path) == job == pickle.loads(pickle.dumps(job))
    plan = planned(job, work_limit=0.2)
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert ckp.check(job, json.loads(json.dumps(plan.to_dict()))) == []
    assert "Pattern 1: 1 × board, 2,440 × 1,220" in str(plan) and "<svg" in plan._repr_html_()


def test_the_relaxation_has_duals_that_no_pattern_beats():
    job = Job([BOARD], items=parts(8, 100), stages=2)
    lp = ckp.relaxation(job)
    items = [ckp.rectangles.Item(i.name, i.length, i.width, 0, 100, None, True) for i in job.items]
    sheet = ckp.rectangles.Instance(2440, 1220, items=items, kerf=4, stages=2)
    assert ckp.Pricer(sheet).price(lp.duals).value <= 50 + 1e-6
    assert lp.bound == pytest.approx(lp.value) == pytest.approx(100 * lp.duals.sum())
    assert 50 * lp.repeats.sum() == pytest.approx(lp.value)


def test_leftovers_are_gathered_earn_and_come_back_as_stock():
    job = Job([BOARD], items=[JobItem("door", 608, 404, 6)], min_leftover=(500, 300))
    plan = planned(job, work_limit=0.2)
    (leftover,) = plan.leftovers
    assert (leftover.length, leftover.width) == (2440 - 2 * 612, 1220)
    assert plan.cost == pytest.approx(50 - 25 * 1216 / 2440) and plan.bound <= plan.cost
    again = dataclasses.replace(
        job, stock=plan.remaining_stock(), items=[JobItem("a", 1216, 1220, 1)]
    )
    assert planned(again).patterns[0].stock == "board leftover 1216x1220"


def test_a_leftover_must_be_large_and_freed_by_two_stages():
    items = [JobItem("a", 6, 6, 1), JobItem("b", 4, 2, 1), JobItem("c", 10, 4, 1)]
    job = Job([Stock("s", 10, 10, 100)], items=items, min_leftover=(4, 3), stages=None)
    places = [("a", 0, 0, 6, 6), ("b", 6, 0, 4, 2), ("c", 0, 6, 10, 4)]
    keys = ("name", "x", "y", "length", "width")

    def faults(own, width=4):
        kept = [{"x": 6, "y": 2, "length": 4, "width": width}]
        free = [dict(zip(keys, each, strict=True)) for each in places]
        pattern = {"stock": "s", "repeat": 1, "free_items": free, "leftovers": kept}
        return " ".join(ckp.check(own, {"cost": 100 - 2 * width, "patterns": [pattern]}))

    assert faults(job) == "patterns[0]: leftovers[0] is not freed by the first two stages of cuts"
    assert "is 4 × 2, under min_leftover of 4 × 3" in faults(job, 2)
    assert "overlap" in faults(job, 5)
    assert "there is no min_leftover" in faults(dataclasses.replace(job, min_leftover=None))


def test_of_equal_plans_one_is_easy_to_saw():
    items = [JobItem("side", 700, 560, 3), JobItem("shelf", 500, 300, 4)]
    (pattern,) = planned(Job([BOARD], items=items)).patterns
    assert len(pattern.cuts) <= 9 and len({cut.fence for cut in pattern.cuts}) == 4


def test_the_spare_area_of_equal_sheets_is_gathered_unless_patterns_count():
    job = Job([Stock("board", 1000, 1000)], items=[JobItem("part", 500, 250, 12)])
    counts = [len(each.items) for each in planned(job).patterns]
    assert sorted(counts) == [4, 8]
    for plan in planned(job, fewest_patterns=True), planned(dataclasses.replace(job, setup_cost=1)):
        assert [each.repeat for each in plan.patterns] == [2]


def test_set_up_costs_give_fewer_patterns():
    job = Job([BOARD], items=[dataclasses.replace(i, surplus=20) for i in parts(12, 150)], stages=2)
    free, charged = planned(job), planned(dataclasses.replace(job, setup_cost=200), work_limit=1.5)
    assert charged.cost < free.cost + 200 * (len(free.patterns) - 2)


def test_counted_stock_goes_before_equal_stock_to_buy():
    rack = dataclasses.replace(BOARD, name="rack", available=2)
    plan = planned(Job([BOARD, rack], items=[JobItem("top", 2000, 1000, 3)]))
    assert [(p.stock, p.repeat) for p in plan.patterns] == [("board", 1), ("rack", 2)]


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (
            JobItem("a", 2500, 100, 1),
            "measures 2,500 × 100, and fits no sheet. The largest is 2,440",
        ),
        (JobItem("a", 100, 2000, 1), "would fit if it could be turned"),
        (JobItem("a", 100, 100, 1, material="oak"), "no stock is of the material 'oak'"),
        (JobItem("a", 590, 390, 1, "g"), "the group's border and sizes"),
        (JobItem("a", 1300, 700, 3), "what is available of stock 'board' cannot"),
    ],
)
def test_a_job_with_no_plan_is_told_why_and_can_be_planned_in_part(item, message):
    stock, groups = (
        dataclasses.replace(BOARD, available=2),
        [Group("g", max_size=(600, 400), border=9)],
    )
    job = Job([stock], groups, [item, JobItem("b", 300, 200, 2)])
    with pytest.raises(ckp.InfeasibleError, match=message):
        ckp.plan(job)
    plan = ckp.plan(job, partial=True)
    assert plan.unmet == {"a": 1} and plan.optimal and faults_in(job, plan) == []


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Stock("s", 10, 10, edge_trim=5), "edge_trim 5 leaves nothing"),
        (lambda: Job([BOARD], min_leftover=300), "min_leftover must be a list"),
        (lambda: Job([BOARD], items=[JobItem("a", 1, 1, 1, "g")]), "group 'g'"),
        (
            lambda: ckp.plan(Job([BOARD], items=[JobItem("a", 0.1, 0.1, 10**6)])),
            "100,000 items fit",
        ),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ckp.InputError, match=message):
        build()


def test_a_job_with_no_demand():
    plan = ckp.plan(Job([BOARD], items=[JobItem("a", 1, 1, 0)]))
    assert (plan.cost, plan.patterns, plan.optimal) == (0, (), True)


@pytest.mark.timed
@pytest.mark.parametrize(("count", "demand"), [(1500, 1), (40, 10**9)])
def test_a_large_job_has_a_plan_in_time(count, demand):
    job, start = Job([BOARD], items=parts(count, demand)), time.monotonic()
    plan = ckp.plan(job, time_limit=2)
    assert time.monotonic() - start < 10 and plan.gap < 0.15
