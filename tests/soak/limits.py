"""Control of the two things that cut a planner short: its clock, and its memory."""

import itertools
from contextlib import contextmanager
from unittest import mock

from ckp.base import budget, limits

# A time limit that only `looks_at_the_clock` reaches.
SECONDS = 1e6
# Every look up to this one is tried, and then ever fewer.
EVERY_LOOK = 80


@contextmanager
def memory_limit(rng, chance=0.5):
    """Sometimes anything from a few bytes to what most searches need."""
    limit = int(10 ** rng.uniform(1, 7)) if rng.random() < chance else limits.MAX_SEARCH_BYTES
    with mock.patch.object(limits, "MAX_SEARCH_BYTES", limit):
        yield limit if limit < 10**7 else None


def at_every_look(run, rng):
    """The faults of `run` when time is up at its n-th look at the clock, for n = 1, 2 and so on."""
    last = 1
    while True:
        looks = itertools.count(1)
        with mock.patch.object(budget, "monotonic", lambda: 2 * SECONDS * (next(looks) > last)):  # noqa: B023
            faults = run()
        if faults or next(looks) <= last:
            return [f"at look {last}: {fault}" for fault in faults]
        last += 1 if last < EVERY_LOOK else rng.randint(1, last // 2)
