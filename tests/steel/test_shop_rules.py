"""A shop's rules in a slitting plan, each by a plant whose right plan can be seen by eye."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ckp
from bench import families
from ckp.steel import Plant
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.input.runs import CoilCut
from ckp.steel.local_search.annealing import EvaluatedPlan
from ckp.steel.part.working_solution import solution_of
from ckp.steel.search.assignment import assigned
from ckp.steel.search.decomposition import Decomposition
from tests.steel import exhaustive
from tests.steel.cases import COIL, FREE, ROLLED, tiny_shop
from tests.steel.checker import check

# Ten kg for each mm, and 1,200 mm between the trimmed edges.
TWO = replace(COIL, count=2)
SIX = replace(FREE, name="A", width=200, kg=12_000)


def planned(orders, coils, *, partial=False, work=20, **settings):
    plan = ckp.slit(orders, coils, plant=Plant(**settings), partial=partial, work_limit=work)
    check(plan.to_dict(), orders, coils, plan.plant, partial=partial)
    return plan


@pytest.mark.parametrize("seed", range(60))
def test_a_tiny_shop_ends_at_its_optimum(seed):
    orders, coils, plant = tiny_shop(seed)
    partial = seed % 3 == 1 and not exhaustive.partial_runs_may_go_unproven(orders, plant)
    options = {"partial": partial, "setup_cost": 500 * (seed % 4 == 2)}
    plan = ckp.slit(orders, coils, plant=plant, work_limit=60, **options)
    check(plan.to_dict(), orders, coils, plant, **options)
    assert not exhaustive.faults_beside_the_best(plan, orders, coils, plant, **options)


def test_a_service_centres_week_is_met_in_the_fewest_parts():
    orders, coils = families.shop(0)
    plan = planned(orders, coils, work=2, mill=False, max_trim=20)
    assert not plan.unmet and max(each.leftover for each in plan.patterns) <= 20
    named = {each.name: each for each in (*orders, *coils)}
    for pattern in plan.patterns:
        free = [named[name] for name in pattern.free_strips]
        assert [pattern.parts] == exhaustive.fewest_parts(named[pattern.coil], free, [], plan.plant)
    assert max(each.parts for each in plan.patterns) > 1


class TestFinishedCoils:
    @pytest.mark.parametrize(("most", "parts"), [(2000, 1), (1999, 2), (1000, 2), (700, 3)])
    def test_a_coil_is_cut_into_the_fewest_parts(self, most, parts):
        plan = planned([replace(SIX, max_coil_kg=most)], [TWO])
        assert [each.parts for each in plan.patterns] == [parts]
        assert plan.machine_minutes == 40 + 15 + 5 * (parts - 1)

    @pytest.mark.parametrize(
        ("order", "plant", "parts"),
        [({}, {}, 3), ({"core_diameter": 700}, {}, 6), ({}, {"density": 2700}, 9)],
    )
    def test_a_diameter_limits_the_weight(self, order, plant, parts):
        plan = planned([replace(SIX, max_diameter=900, **order)], [TWO], **plant)
        core, density = order.get("core_diameter", 508), plant.get("density", 7850)
        area = 2000 / plan.patterns[0].parts / (200 * density / 1e9)
        assert plan.patterns[0].parts == parts and math.sqrt(core**2 + 4 * area / math.pi) <= 900

    def test_an_intermediate_coil_is_cut_again(self):
        plan = planned([replace(ROLLED, max_coil_kg=500), replace(FREE, max_coil_kg=900)], [COIL])
        (pattern,) = plan.patterns
        assert (pattern.parts, [each.parts for each in pattern.intermediates]) == (2, [4, 4])
        assert plan.second_cut_minutes == 40 + 2 * 15 + 2 * 2 * 5

    def test_a_least_and_a_most_keep_two_orders_off_one_coil(self):
        halves = [replace(SIX, name=name, kg=6000) for name in "AB"]
        assert planned(halves, [TWO]).coils_used == 1
        apart = [replace(halves[0], min_coil_kg=1500), replace(halves[1], max_coil_kg=1000)]
        assert sorted(each.parts for each in planned(apart, [TWO]).patterns) == [1, 2]

    @pytest.mark.parametrize(
        ("order", "plant", "said"),
        [
            (
                {"min_coil_kg": 2001},
                {},
                "at least 2,001 kg: a strip of the coils that suit it weighs 2,000",
            ),
            ({"min_coil_kg": 1100, "max_coil_kg": 1900}, {}, "1,100–1,900 kg"),
            ({"max_coil_kg": 900}, {"max_parts": 2}, "in at most 2 equal parts"),
            ({"max_diameter": 400}, {}, "no more than its core"),
        ],
    )
    def test_weights_that_no_coil_gives_are_the_reason(self, order, plant, said):
        (unmet,) = planned([replace(SIX, **order)], [TWO], **plant).unmet
        assert unmet.reason.startswith("no finished coil") and said in unmet.reason

    def test_a_piece_of_a_coil_has_its_weights_too(self):
        order = replace(SIX, kg=15_000, min_coil_kg=450, max_coil_kg=600)
        plan = planned([order], [replace(COIL, count=9)], partial=True, work=1)
        assert not plan.unmet and any(each.coils % 1 for each in plan.patterns)
        assert all(450 <= 2000 * min(p.coils, 1) / p.parts <= 600.001 for p in plan.patterns)


class TestTrimAndFillers:
    FIVE = replace(SIX, kg=10_000)
    FILLER = replace(FREE, name="F", width=95, kg=5000, optional=True)

    @pytest.mark.parametrize(
        ("most", "met"), [(200, True), (199, False), ("16.6%", True), ("16.5%", False)]
    )
    def test_a_pattern_leaves_no_more_than_the_most(self, most, met):
        (order,) = planned([self.FIVE], [TWO], max_trim=most).orders
        assert order.met == met and (met or "within max_trim" in order.reason)

    def test_a_leftover_for_the_stock_is_no_trim(self):
        assert not planned([self.FIVE], [TWO], max_trim=0, min_leftover=200).unmet

    def test_a_filler_takes_the_room_and_earns_its_share(self):
        plan = planned([self.FIVE, self.FILLER], [TWO], max_trim=10)
        assert (plan.filler_kg, plan.cost, plan.gap, plan.unmet) == (1900, 12_120 - 950, 0, ())
        own = planned([self.FIVE, replace(self.FILLER, filler_share=1)], [TWO], filler_share=0)
        assert own.cost == 12_120 - 1900

    def test_a_filler_stays_within_its_kg_and_is_never_unmet(self):
        fillers = [replace(self.FILLER, kg=1800), replace(self.FILLER, name="X", grade="other")]
        plan = planned([self.FIVE, *fillers], [TWO])
        assert (plan.filler_kg, plan.unmet, plan.missing_kg) == (950, (), 0)

    def test_no_coil_is_cut_for_fillers_alone(self):
        assert not planned([self.FILLER], [TWO]).patterns


def test_a_kerf_lies_between_neighbours_at_both_cuts():
    orders = [replace(ROLLED, width=146, kg=8760), replace(FREE, width=143, kg=2860)]
    plan = planned(orders, [COIL], kerf=2)
    (pattern,) = plan.patterns
    assert pattern.knives == (6, 460, 916, 1061, 1206) and pattern.leftover == 0
    assert pattern.intermediates[0].knives == (6, 152, 300, 448)
    assert plan.scrap_kg == pytest.approx(10 * (12 + 3 * 2 + 2 * (12 + 2 * 2)))
    assert planned(orders, [COIL], kerf=2.01).unmet


def test_a_leftover_loses_the_kerf_that_parts_it():
    order = replace(FREE, width=700, kg=7000)
    assert planned([order], [COIL], kerf=4, min_leftover=496).leftovers[0].width == 496
    assert not planned([order], [COIL], kerf=4, min_leftover=497).leftovers


class TestThickness:
    @pytest.mark.parametrize("thickness", [1.95, 2.05])
    def test_a_coil_within_the_tolerance_gives_the_strip_free(self, thickness):
        order = replace(SIX, thickness=thickness)
        for plan in (
            planned([order], [COIL], thickness_tolerance=0.05),
            planned([replace(order, thickness_tolerance=0.05)], [COIL], mill=False),
        ):
            assert plan.patterns[0].free_strips == {"A": 6}
        assert planned(
            [replace(order, thickness_tolerance=0.049)], [COIL], thickness_tolerance=1
        ).unmet

    def test_without_a_mill_nothing_is_rolled(self):
        plan = planned([ROLLED, FREE], [COIL], mill=False)
        assert "nothing is rolled" in plan.unmet[0].reason and plan.orders[1].met


class TestLeastRun:
    def test_a_setup_runs_its_least(self):
        orders = [replace(SIX, name="A"), replace(SIX, name="B", width=300)]
        assert planned(orders, [TWO], min_run_kg=24_000).setups == 1
        assert len(planned(orders, [TWO], min_run_kg=25_000).unmet) == 2

    def test_a_partial_run_is_a_twentieth_of_a_coil_unless_the_plant_says_less(self):
        order = replace(SIX, kg=100)
        assert [each.coils for each in planned([order], [COIL], partial=True).patterns] == [0.05]
        small = [replace(order, kg=20)]
        assert "too small" in planned(small, [COIL], partial=True).unmet[0].reason
        assert not planned(small, [COIL], partial=True, min_run_kg=0).unmet


class TestAnnealing:
    COILS = tuple(replace(COIL, name=grade, grade=grade) for grade in "XYZ")

    @pytest.mark.parametrize("last", range(3))
    @pytest.mark.parametrize("by", ["priority", "due"])
    def test_the_last_order_gives_way_in_whichever_grade(self, last, by):
        ranks = {"priority": (1, 2), "due": ("2026-03-01", "2026-03-02")}[by]
        orders = [
            replace(ROLLED, name=grade, grade=grade, **{by: ranks[place == last]})
            for place, grade in enumerate("XYZ")
        ]
        plan = planned(orders, self.COILS, max_anneal_kg=20_000)
        assert [(each.name, each.produced_kg) for each in plan.unmet] == [("XYZ"[last], 0)]
        assert plan.unmet[0].reason.startswith("annealing cap") and plan.annealed_kg == 17_760

    def test_a_dearer_coil_spares_the_furnaces(self):
        coils = [COIL, replace(COIL, name="thin", thickness=1.5, cost_per_kg=2)]
        assert planned([ROLLED], coils).annealed_kg == 8880
        assert planned([ROLLED], coils, max_anneal_kg=0).patterns[0].coil == "thin"


class TestAim:
    ORDER = replace(SIX, kg=10_000, under=10)

    def test_the_plan_aims_at_the_ordered_weight(self):
        plan = planned([self.ORDER], [TWO], partial=True)
        assert (plan.strips_kg, plan.cost, plan.gap) == (10_000, pytest.approx(10_100), 0)

    def test_or_at_the_least(self):
        plan = planned([self.ORDER], [TWO], partial=True, aim="least")
        assert (plan.strips_kg, plan.missing_kg, plan.warnings) == (9000, 1000, ())

    def test_no_coil_is_scrapped_for_the_last_few_kg(self):
        plan = planned([replace(self.ORDER, kg=12_900)], [TWO])
        assert (plan.cost, plan.bound, plan.missing_kg) == (12_120, 12_120, 900)
        assert "short of the weight ordered: 900 kg" in plan.warnings[0]


def test_an_older_coil_is_not_taken_where_it_breaks_a_rule():
    coils = [
        replace(COIL, received="2025-02-01"),
        replace(COIL, name="old", kg=12_200, received="2025-01-01"),
    ]
    assert planned([SIX], coils).patterns[0].coil == "old"
    assert planned([replace(SIX, max_coil_kg=2000)], coils, max_parts=1).patterns[0].coil == "C"
    assert planned([ROLLED], coils, max_anneal_kg=8880).patterns[0].coil == "C"


def test_an_older_coil_leaves_no_sliver_of_a_run_behind():
    """The run takes one coil and 0.02 of its twin, and only one of the two can give way."""
    coils = [replace(COIL, name=name, received="2025-02-01") for name in "CD"]
    coils.append(replace(COIL, name="old", kg=12_200, received="2025-01-01"))
    part = Decomposition(SlittingProblem([SIX], coils, Plant(), partial=True)).part(0)
    made, cut = np.array([12_240.0]), CoilCut(int(part.gauges.steels[0]), (), ((0, 6),))
    runs, _ = assigned(
        part, EvaluatedPlan(solution_of(part, [(cut, 0, 1.02)]), made, 0, (1, 0)), part.windows.high
    )
    assert sum(length for place, length in runs[cut] if place < 2) > 0.05


@pytest.mark.parametrize(
    ("build", "said"),
    [
        (lambda: Plant(max_trim="1.5"), "max_trim must be mm, or per cent"),
        (lambda: Plant(max_trim="101%"), "max_trim must be mm, or per cent"),
        (lambda: Plant(aim="most"), "aim must be 'ordered' or 'least'"),
        (lambda: Plant(mill="no"), "mill must be true or false"),
        (lambda: Plant(max_parts=0), "max_parts must be at least 1"),
        (lambda: replace(SIX, min_coil_kg=2, max_coil_kg=1), "min_coil_kg 2 is greater"),
        (lambda: replace(SIX, core_diameter=610, max_diameter=600), "core_diameter 610 is greater"),
        (lambda: replace(SIX, due="soon"), "due must be a date"),
        (lambda: replace(SIX, optional=1), "optional must be true or false"),
    ],
)
def test_a_bad_rule_is_refused_by_its_name(build, said):
    with pytest.raises(ckp.InputError, match=said):
        build()
