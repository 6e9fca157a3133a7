import re
import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest

import ckp
from tests import brute, brute_rules

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(scope="module")
def lp_bound():
    """The examples' LP with every pattern listed."""
    rules = {"min_width": 154, "max_width": 456, "loss": 12, "pad": True}
    groups = [ckp.Group("a", cost=40, **rules), ckp.Group("b", cost=65, **rules)]
    instance = ckp.Instance.from_arrays(
        1200, [96, 150, 73, 204], [0] * 4, groups=groups, group_index=[0, 0, 1, 1]
    )
    pieces = [(310, 0, (0, 0, 0, 0, 1))]
    pieces += [(w, -v, (*n, 0, 0, 0)) for w, v, n in brute.compartments(instance, groups[0])]
    pieces += [(w, -v, (0, 0, *n, 0)) for w, v, n in brute.compartments(instance, groups[1])]
    patterns = [(0, 1200, np.zeros(5))]
    for width, cost, counts in pieces:
        for used, total, held in patterns:
            if used + width <= 1200:
                patterns.append((used + width, total + cost, held + counts))
    lp = highspy.Highs()
    lp.silent()
    for demand in (40, 25, 60, 30, 18):
        lp.addRow(demand, highspy.kHighsInf, 0, [], [])
    for _, cost, counts in patterns:
        lp.addCol(cost, 0, highspy.kHighsInf, 5, np.arange(5), counts)
    lp.run()
    return lp.getObjectiveValue()


@pytest.mark.parametrize("name", ["column_generation.py", "scip_pricer.py"])
def test_example_reaches_the_lp_bound(name, lp_bound):
    printed = subprocess.check_output([sys.executable, EXAMPLES / name], text=True)
    assert printed == f"LP bound: {lp_bound:.2f}\n"


def test_branch_and_price_proves_an_optimum_above_its_lp_bound():
    printed = subprocess.check_output([sys.executable, EXAMPLES / "branch_and_price.py"], text=True)
    found = re.fullmatch(r"LP bound: (.*)\noptimal: (.*), in (\d+) nodes\n", printed)
    bound, optimum, nodes = map(float, found.groups())
    sizes = {"min_width": 154, "max_width": 456, "loss": 12, "pad": True}
    instance = ckp.Instance.from_arrays(
        1200,
        [96, 150, 188, 231, 270, 73, 204, 222, 301, 310, 415, 522],
        [0] * 12,
        [1] * 12,
        groups=[ckp.Group("a", cost=40, **sizes), ckp.Group("b", cost=65, **sizes)],
        group_index=[0] * 5 + [1] * 4 + [-1] * 3,
    )
    patterns = {
        sum(n << item for item, n in enumerate(counts)): 1200 + cost
        for counts, cost in brute_rules.least_costs(instance).items()
    }
    least = [0]
    for items in range(1, 2**12):
        first = items & -items
        least.append(
            min(c + least[items ^ p] for p, c in patterns.items() if p & first and p & items == p)
        )
    assert bound < optimum == least[-1] and nodes > 1
