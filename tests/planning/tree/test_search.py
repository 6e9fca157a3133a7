"""The tree alone, with no move to find plans for it, against dynamic programming."""

import functools
import math
from collections import Counter

import pytest

import ckp
from ckp.planning.tree.branching import Brancher
from ckp.planning.tree.search import Tree
from ckp.widths.pricer import WidthPricer
from tests.planning.exhaustive import cheapest, clustered_job, knotty_job, small_job
from tests.soak.plans import exhausted


@functools.cache
def solved_jobs():
    jobs = [
        make(seed) for make, count in ((knotty_job, 90), (small_job, 40)) for seed in range(count)
    ]
    return [(job, cheapest(job)) for job in jobs if any(item.demand for item in job.items)]


@pytest.fixture
def uses(monkeypatch):
    """How often each device of the tree took effect."""
    counts = Counter()

    def watch(owner, name):
        def spy(*arguments, real=getattr(owner, name)):  # noqa: B008
            result = real(*arguments)
            counts[name] += bool(result)
            return result

        monkeypatch.setattr(owner, name, spy)

    watch(Brancher, "on_pair")
    watch(Brancher, "on_pattern")
    watch(Brancher, "on_whole_counter")
    watch(Tree, "_cut")
    watch(WidthPricer, "_merge")
    return counts


@pytest.mark.parametrize(
    ("device", "without"),
    [("_cut", ()), ("on_pair", ["cuts"]), ("on_pattern", ["cuts", "pair branching"])],
)
def test_the_tree_alone_proves_the_optimum(device, without, uses):
    for job, best in solved_jobs():
        state = exhausted(job, without)
        assert state.finished and state.cost == pytest.approx(best), job
    assert uses[device] >= 5
    assert uses["_merge"] >= 5 or device != "on_pair"


def test_counting_clusters_at_every_node_cuts_off_no_optimum(uses):
    for job in map(clustered_job, range(40)):
        assert exhausted(job).cost == cheapest(job), job
    assert uses["on_whole_counter"] >= 5


def test_the_tree_proves_that_a_job_with_a_fractional_plan_has_no_whole_one():
    """Any two of three items make a compartment, but one or all three do not."""
    groups = [ckp.Group(name, min_width=20, max_width=25) for name in "gh"]
    items = [ckp.JobItem(f"{g.name}{w}", w, 1, g.name) for g in groups for w in (10, 11, 12)]
    state = exhausted(ckp.Job([ckp.Stock("roll", 50)], groups, items))
    assert state.best is None and state.bound == math.inf
