"""The order of the set-ups, and of the strips across each coil."""

from itertools import pairwise

import ckp
from bench import families
from ckp.steel import Coil, Order, Plant
from tests.steel.checker import check


def one_setup_each(*setups, **keywords):
    """Each set-up is a thickness, a grade and its widths. Only its own coil has room for all."""
    orders, coils = [], []
    for place, (thickness, grade, widths, more) in enumerate(setups):
        steel = {"thickness": thickness, "grade": grade}
        coils.append(Coil(f"C{place}", width=sum(widths) + 12, kg=9000, **steel))
        orders += (
            Order(f"{place}:{width}", width=width, strips=widths.count(width), **steel, **more)
            for width in set(widths)
        )
    plant = Plant(mill=False, max_trim=0)
    plan = ckp.slit(orders, coils, plant=plant, work_limit=5, **keywords)
    check(plan.to_dict(), orders, coils, plant)
    assert not plan.unmet
    return plan


def coils_of(plan):
    return [int(pattern.coil[1:]) for pattern in plan.patterns]


def test_priority_comes_first_and_then_the_due_date():
    ranks = [{}, {"priority": 2}, {"priority": 2, "due": "2026-03-09"}, {"priority": 1}]
    ranks.append({"priority": 2, "due": "2026-03-02"})
    plan = one_setup_each(*((1 + at, "X", [500], rank) for at, rank in enumerate(ranks)))
    assert coils_of(plan) == [3, 4, 2, 1, 0]


def test_within_a_rank_the_steel_changes_as_seldom_as_it_can():
    steels = [(thickness, grade) for grade in "XYZ" for thickness in (1, 2, 3)]
    urgent = (2, "W", [300], {"priority": 1})
    run_list = one_setup_each(urgent, *((*steel, [400], {}) for steel in steels)).run_list
    assert sum(a.thickness != b.thickness for a, b in pairwise(run_list)) == 2
    assert sum(a.grade != b.grade for a, b in pairwise(run_list)) == 1 + 3 * 2


def test_the_strips_that_two_setups_share_lie_at_the_same_knives():
    shared = [101, 101, 53]
    plan = one_setup_each((1, "X", [*shared, 700], {}), (2, "X", [*shared, 411, 307], {}))
    assert [setup.knives_moved for setup in plan.run_list] == [5, 2]


def test_setups_with_like_knives_follow_each_other():
    chain = [
        (1, "X", [10_000 // (3 + n)] * 2 + [10_000 // (4 + n)] * 2, {}) for n in (9, 6, 8, 5, 7)
    ]
    assert coils_of(one_setup_each(*chain)) in ([0, 2, 4, 1, 3], [3, 1, 4, 2, 0])


def test_a_month_changes_its_thickness_twice():
    plan = ckp.slit(*families.month(0), work_limit=0.5)
    assert sum(a.thickness != b.thickness for a, b in pairwise(plan.run_list)) == 2
