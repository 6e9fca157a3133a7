"""A generated month at the scale of the paper's tube maker. None of it is a real plant's data."""

import math
import random

from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.steel import Coil, Order

# The paper's five grades, with made-up shares of the month's 150 orders.
_ORDERS_OF_GRADE = {"SAE 1008": 45, "SAE 1010": 35, "SAE 1012": 30, "SAE 1017": 20, "SAE 1021": 20}
_MONTH_KG = 5_000_000
_COIL_THICKNESSES = [2.0, 2.65, 3.0]
_WALLS = [0.9, 1.06, 1.2, 1.5, 1.9, 2.0, 2.0, 2.25, 2.65, 2.65, 3.0]
_DIAMETERS = [15.87, 19.05, 22.22, 25.4, 31.75, 38.1, 44.45, 50.8, 63.5, 76.2, 88.9, 101.6, 127]


def generated_month(seed: int) -> tuple[list[Order], list[Coil]]:
    """About 5,000 t in 150 orders of 5 grades, and 30 coil types. Whole coils can meet it all.

    Each order is at least ten of its heaviest strips, so that whole strips cannot step over its
    10% tolerance, and each thickness is stocked well beyond the orders that are nearest to it.
    """
    rng = random.Random(seed)
    drawn = []
    for grade, count in _ORDERS_OF_GRADE.items():
        for _ in range(count):
            wall = rng.choice(_WALLS)
            width = round(math.pi * (rng.choice(_DIAMETERS) - wall) * 2) / 2
            drawn.append((grade, wall, width, 10 * 13_500 * width / 1100, rng.lognormvariate(0, 1)))
    spare = (_MONTH_KG - sum(row[3] for row in drawn)) / sum(row[4] for row in drawn)
    orders = [
        Order(
            f"generated-{number:03}",
            width=width,
            thickness=wall,
            grade=grade,
            kg=math.ceil((floor + share * spare) / 10) * 10,
        )
        for number, (grade, wall, width, floor, share) in enumerate(drawn, 1)
    ]
    coils = []
    for grade in _ORDERS_OF_GRADE:
        for thinner, thickness in zip([0, *_COIL_THICKNESSES], _COIL_THICKNESSES, strict=False):
            needed = sum(
                o.kg for o in orders if o.grade == grade and thinner < o.thickness <= thickness
            )
            for width in rng.sample([1100, 1150, 1180, 1200], 2):
                kg = rng.randrange(12_000, 13_501, 50)
                name, count = f"generated-{len(coils) + 1:02}", math.ceil(0.75 * needed / kg) + 2
                coils.append(
                    Coil(name, width=width, thickness=thickness, grade=grade, kg=kg, count=count)
                )
    return orders, coils


def largest_plant(grades: int, rows: int = MAX_ORDERS) -> tuple[list[Order], list[Coil]]:
    """As many coils as ckp accepts. A quarter of the most orders need about two coils in three."""
    rng = random.Random(grades)
    orders, coils = [], []
    for number in range(rows):
        wall = rng.choice(_WALLS)
        width = round(math.pi * (rng.choice(_DIAMETERS) - wall), 1)
        kg = round(125 * width + 8500 * rng.lognormvariate(0, 1), -1)
        grade = f"G{number % grades}"
        orders.append(Order(f"O{number}", width=width, thickness=wall, grade=grade, kg=kg))
    for number in range(MAX_COILS):
        width, kg = rng.choice([1100, 1150, 1180, 1200]), rng.randrange(12_000, 13_501)
        thickness, grade = rng.choice([2.0, 2.0, *_COIL_THICKNESSES]), f"G{number % grades}"
        coils.append(Coil(f"C{number}", width=width, thickness=thickness, grade=grade, kg=kg))
    return orders, coils
