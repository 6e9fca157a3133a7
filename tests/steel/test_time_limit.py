"""Plants whose shape once made `slit` overrun its limit many times."""

import random
import time

import pytest

import ckp
from ckp.steel import Coil, Order

pytestmark = pytest.mark.timed


def seconds_over(orders, coils, limit, **options):
    """Of the processor, so that other programs do not count."""
    ckp.slit(orders[:1], coils[:1], time_limit=0)  # loads what is needed
    start = time.process_time()
    ckp.slit(orders, coils, time_limit=limit, workers=1, **options)
    return time.process_time() - start - limit


def test_patterns_of_thousands_of_strips():
    rng, walls = random.Random(1), [2, 1.5, 1.2]
    sizes = [(round(rng.uniform(1, 3), 1), rng.choice(walls)) for _ in range(2000)]
    orders = [
        Order(f"o{n}", width=width, thickness=wall, kg=rng.randint(5000, 30_000), over=30)
        for n, (width, wall) in enumerate(sizes)
    ]
    coils = [
        Coil(f"c{n}", width=10_000, thickness=2 + n % 2 / 2, kg=rng.randint(9000, 13_000), count=2)
        for n in range(2000)
    ]
    assert seconds_over(orders, coils, 2) < 2


def test_listed_patterns_that_need_hundreds_of_parts():
    orders = [
        Order("o1", width=355, thickness=1.5, kg=10_617, optional=True),
        Order("o2", width=112, thickness=2, kg=18_959),
        Order("o3", width=341, thickness=2, kg=10_322),
        Order("o4", width=199, thickness=1.5, kg=17_313),
        Order("o5", width=215, thickness=2, kg=10_968, over=1e6),
        Order("o6", width=123, thickness=1.5, kg=8501, max_diameter=509, optional=True),
        Order("o7", width=258, thickness=1.5, kg=5379),
    ]
    coils = [Coil("c", width=1212, thickness=2, kg=8422, count=3)]
    assert seconds_over(orders, coils, 0.25, setup_cost=300) < 0.75
