import pathlib
import threading

import highspy

import ckp
from ckp.mip.library import release_pool
from tests.steel.cases import random_plant

# The counting bound is 2 and the optimum 3, so the proof needs an LP.
JOB = ckp.Job([ckp.Stock("roll", 100, 1)], items=[ckp.JobItem("a", 51, 3), ckp.JobItem("b", 9, 2)])


def own_run(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run()


def test_a_caller_may_use_highs_with_other_threads_before_and_after():
    statuses = []
    try:
        release_pool()
        statuses.append(own_run(2))
        assert ckp.plan(JOB).optimal
        statuses.append(own_run(3))
    finally:
        release_pool()
    assert statuses == [highspy.HighsStatus.kOk] * 2


def test_a_caller_may_use_highs_while_a_plan_is_made():
    statuses = []
    try:
        assert ckp.plan(
            JOB, progress=lambda _: (release_pool(), statuses.append(own_run(2)))
        ).optimal
    finally:
        release_pool()
    assert set(statuses) == {highspy.HighsStatus.kOk}


def test_each_thread_that_runs_highs_releases_its_pool(monkeypatch):
    events, run, reset = {}, highspy.Highs.run, highspy.Highs.resetGlobalScheduler

    def noted(name, call):
        def spy(*arguments):
            events.setdefault(threading.current_thread(), []).append(name)
            return call(*arguments)

        return spy

    monkeypatch.setattr(highspy.Highs, "run", noted("run", run))
    monkeypatch.setattr(highspy.Highs, "resetGlobalScheduler", staticmethod(noted("reset", reset)))
    orders, coils, plant = random_plant(8)
    ckp.slit(orders, coils, plant=plant)
    ckp.plan(JOB)
    users = [own for own in events.values() if "run" in own]
    assert len(users) >= 3 and all(own[-1] == "reset" for own in users)


def test_only_this_layer_names_highspy():
    package = pathlib.Path(ckp.__file__).parent
    users = {p.parent.name for p in package.rglob("*.py") if "highspy" in p.read_text("utf-8")}
    assert users == {"mip"}
