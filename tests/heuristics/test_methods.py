import pytest

import ckp
from tests import brute
from tests.reference import instances

COLUMNS = {
    "decomposition": ("decomposition", {}),
    "best-compartment": ("best-compartment", {}),
    "z-best:2": ("z-best", {"z": 2}),
    "z-best:5": ("z-best", {"z": 5}),
    "w-capacities:5": ("w-capacities", {"w": 5}),
}


@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize("family", ["paper", "awkward", "knives", "fine"])
def test_reference_cases(family, column):
    method, options = COLUMNS[column]
    for name, instance, expected in instances(family):
        solution = ckp.solve(instance, method, **options)
        assert ckp.check(instance, solution) == [], name
        assert solution.value - 1e-5 <= expected["exact"] <= solution.bound + 1e-5, name
        if family == "paper":
            assert solution.value == pytest.approx(expected[column], abs=1e-5), name


def narrowing(compartments, w):
    chosen = []
    for compartment in sorted(compartments, key=lambda c: -c[1]):
        if not chosen or compartment[0] < chosen[-1][0]:
            chosen.append(compartment)
    return chosen[:w]


@pytest.mark.parametrize("size", [1, 3])
def test_against_brute_force(size):
    for seed in range(brute.VALUES.index("real"), 2000, len(brute.VALUES)):
        instance = brute.awkward(seed)
        z_best = brute.optimum(instance, lambda found: sorted(found, key=lambda c: -c[1])[:size])
        w_capacities = brute.optimum(instance, lambda found: narrowing(found, size))
        assert brute.close(ckp.solve(instance, "z-best", z=size).value, z_best), seed
        assert brute.close(ckp.solve(instance, "w-capacities", w=size).value, w_capacities), seed


def test_best_compartment_compares_the_room_in_real_widths():
    items = [ckp.Item("a", 8, 9), ckp.Item("b", 6, 6)]
    for min_width, value in ((13, 9), (13.5, 12)):
        instance = ckp.Instance(13, [ckp.Group("g", min_width=min_width)], items)
        assert ckp.solve(instance, "best-compartment").value == value


def test_z_of_a_thousand():
    for name, instance, expected in instances("paper")[::8]:
        solution = ckp.solve(instance, "z-best", z=1000)
        assert ckp.check(instance, solution) == [], name
        assert expected["z-best:5"] - 1e-5 <= solution.value <= expected["exact"] + 1e-5, name


def test_a_heuristic_is_optimal_only_when_it_meets_its_bound():
    for seed in range(500):
        instance = brute.awkward(seed)
        solution = ckp.solve(instance, "best-compartment")
        best = brute.optimum(instance)
        assert solution.bound >= best or brute.close(solution.bound, best), seed
        assert not solution.optimal or brute.close(solution.value, best), seed
