"""Ctrl-C at every step of the caller's thread, errors in any thread, and a lack of threads."""

import _thread
import gc
import itertools
import math
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import ckp
from bench import families
from ckp.base.budget import Budget, is_thread_stopped
from ckp.planning import runner
from ckp.planning.runner import Runner, share

JOB, PLANT = families.job(3), families.week(0)[:2]
PLANNERS = {
    "plan": lambda **options: ckp.plan(JOB, **options),
    "slit": lambda **options: ckp.slit(*PLANT, **options),
}
each_planner = pytest.mark.parametrize("planner", PLANNERS.values(), ids=PLANNERS)


def interrupted_at(places, call):
    """The result or None, after Ctrl-C before each of these instructions of the runner.

    It gets a thread, since raising within a handler's last instructions leaves its exception set.
    """
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(traced, places, call).result()


def traced(places, call):
    steps = itertools.count()

    def trace(frame, event, _):
        frame.f_trace_opcodes = True
        if event == "opcode" and next(steps) in places:
            raise KeyboardInterrupt
        return trace

    def enter(frame, event, _):
        inside = frame.f_code is Runner.run.__code__ or (frame.f_back and frame.f_back.f_trace)
        return trace(frame, event, _) if inside else None

    def resume(frame, *_):
        """Python ends the tracing when it raises."""
        if sys.gettrace() is None:
            sys.settrace(enter)
            while frame and frame.f_code.co_filename == runner.__file__:
                frame.f_trace, frame = trace, frame.f_back

    sys._getframe().f_trace_opcodes = True  # Python 3.12 traces none unless a frame asks first
    gc.disable()  # Python drops an interrupt that falls in a finaliser of other tests' garbage
    sys.settrace(enter)
    sys.setprofile(resume)
    try:
        plan = call()
    except KeyboardInterrupt:
        plan = None
    finally:
        sys.setprofile(None)
        sys.settrace(None)
        gc.enable()
    return plan, next(steps)


def wait_for_the_end_of(threads):
    deadline = time.monotonic() + 60
    while set(threading.enumerate()) - threads:
        assert time.monotonic() < deadline
        time.sleep(0.001)


@pytest.mark.parametrize("presses", [[0], [0, 1], [0, 4], [0, 15], [0, 40]], ids=str)
def test_ctrl_c_at_every_instruction_stops_the_search_and_starts_it_once(presses, monkeypatch):
    def search(own, starts):
        starts.append(True)
        for cost in range(3):
            own.report(cost, 0)
        return True

    monkeypatch.setattr(runner, "SECONDS_BETWEEN_REPORTS", 0.01)
    before, results = set(threading.enumerate()), []
    for place in itertools.count():
        own, starts = Runner(lambda _: None), []
        places = {place + later for later in presses}
        result, steps = interrupted_at(places, partial(own.run, partial(search, own, starts)))
        results.append(result)
        wait_for_the_end_of(before)
        assert len(starts) <= 1
        if steps <= place:
            break
        assert own.interrupted or not result
        # The last few instructions come after the search has ended.
        assert own.budget.is_stopped or not starts or own._outcome
    assert place > 100 and (presses[1:] or sum(map(bool, results)) > 0.8 * len(results))


@each_planner
def test_ctrl_c_anywhere_gives_a_plan_or_nothing_and_leaves_no_thread(planner):
    """Both planners check the plans that they return."""
    before, plans = set(threading.enumerate()), []
    call = partial(planner, time_limit=None, workers=2, progress=lambda _: None)
    for place in range(0, 200, 5):
        plans.append(interrupted_at({place}, call)[0])
        wait_for_the_end_of(before)

    def stop_at_a_plan(now):
        if now.cost is not None:
            raise KeyboardInterrupt

    # On a slow machine, all those may come before the first plan.
    assert call(progress=stop_at_a_plan).interrupted
    assert all(plan.interrupted for plan in plans if plan)


@pytest.mark.parametrize("amount", [-math.inf, -1, 0, 0.5, math.inf])
@pytest.mark.parametrize("stopped_first", [False, True])
def test_every_part_of_a_stopped_budget_is_over(amount, stopped_first):
    """What a search keeps back is a share of what is left, which Ctrl-C makes infinite."""
    whole = Budget()
    if stopped_first:
        whole.stop()
    parts = [whole.less(amount), whole.part(amount), whole.apart(amount - whole.seconds)]
    parts += [each.part(0.5) for each in parts]
    whole.stop()
    assert all(each.over for each in parts)


@pytest.mark.parametrize("job", [JOB, families.cabinets(0), families.boards(0)])
def test_ctrl_c_before_the_first_step_ends_a_plan(job, monkeypatch):
    def run(self, search, run=Runner.run):
        self.interrupt()
        return run(self, search)

    monkeypatch.setattr(Runner, "run", run)
    with pytest.raises(KeyboardInterrupt):
        ckp.plan(job, time_limit=None)


@pytest.mark.timed
def test_ctrl_c_stops_a_kernel_in_another_thread():
    def search():
        _thread.interrupt_main()
        return ckp.solve(ckp.Instance(10**11 + 1, items=items), time_limit=60)

    widths = [2 * (10**9 + n**5 % 10**9) for n in range(200, 300)]
    items = [ckp.Item(f"{n}", width, width + 10**8 * (n % 2), 1) for n, width in enumerate(widths)]
    start = time.monotonic()
    assert not Runner().run(search).optimal
    assert time.monotonic() - start < 10


def test_a_later_ctrl_c_gives_up_a_search_that_does_not_end(monkeypatch):
    def search():
        while not release.wait(0.05):
            _thread.interrupt_main()
            if is_thread_stopped() and not pressed:
                pressed.append(True)
                return release.wait()

    monkeypatch.setattr(runner, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(runner, "SECONDS_BETWEEN_REPORTS", 0.005)
    release, pressed = threading.Event(), []
    with pytest.raises(KeyboardInterrupt):
        Runner().run(search)
    release.set()


class Counting:
    """Tasks that take so many steps in all."""

    def __init__(self, steps, failing=None):
        self.left, self.failing, self.threads = steps, failing, set()

    @property
    def is_open(self):
        return self.left > 0

    def choose(self, busy):
        self.left -= 1
        return self.left

    def step(self, task, budget):
        self.threads.add(threading.get_ident())
        return 1 / (task != self.failing)

    def report(self):
        pass


@pytest.mark.parametrize("failing", range(8))
def test_an_error_at_any_step_is_raised_once_all_threads_have_ended(failing):
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        share(Counting(8, failing), Budget(), 3)
    assert set(threading.enumerate()) <= before


@each_planner
@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_a_planner_makes_do_with_the_threads_that_the_system_gives(planner, allowed, monkeypatch):
    starts, start = itertools.count(), threading.Thread.start

    def limited(thread):
        if next(starts) >= allowed:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)
    if allowed:
        assert planner(gap=0.1, time_limit=None, workers=1024).patterns
    else:
        with pytest.raises(OSError, match="no thread for the search"):
            planner()
