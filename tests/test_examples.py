import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest

import ckp
from tests import brute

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
