"""Plants that several test files share."""

import random
from dataclasses import replace

from ckp.steel import Coil, Order, Plant

GRADE = "SAE 1008"
COIL = Coil("C", width=1212, thickness=2.0, grade=GRADE, kg=12120)
ROLLED = Order("A", width=148, thickness=1.5, grade=GRADE, kg=8880)
FREE = Order("B", width=144, thickness=2.0, grade=GRADE, kg=2880)
ORDERS_CSV = "name,width,thickness,grade,kg\nA,148,1.5,SAE 1008,8880\nB,144,2.0,SAE 1008,2880\n"
COILS_CSV = "name,width,thickness,grade,kg\nC,1212,2.0,SAE 1008,12120\n"


def random_plant(seed):
    """Small, awkward orders, coils and settings. Some orders cannot be met."""
    rng = random.Random(seed)
    grades = ["SAE 1008", "sae1008", "SAE 1010"]
    coils = [
        Coil(
            f"C{index}",
            width=rng.choice([400, 1000.5, 1100, 1200]),
            thickness=rng.choice([2.0, 2.65, 3]),
            grade=rng.choice(grades),
            kg=rng.choice([4000, 12000, 13333.3]),
            count=rng.randint(0, 5),
            cost_per_kg=rng.choice([1, 1, 0, 4.35]),
        )
        for index in range(rng.randint(1, 4))
    ]
    orders = [
        Order(
            f"O{index}",
            width=rng.choice([36, 96.35, 148, 210, 444, 500]),
            thickness=rng.choice([0.8, 1.2, 1.6, 2.0, 2.65]),
            grade=rng.choice(grades),
            under=rng.choice([0, 0, 5, 50]),
            over=rng.choice([0, 10, 10, 100]),
            **rng.choice([{"kg": rng.randint(300, 20000)}] * 3 + [{"strips": rng.randint(1, 9)}]),
        )
        for index in range(rng.randint(1, 6))
    ]
    plant = Plant(
        mill_min=rng.choice([0, 154, 300]),
        intermediate_loss=rng.choice([0, 12, 12.5]),
        edge_trim=rng.choice([0, 6, 8]),
        max_pieces=rng.choice([None, None, 3]),
        max_strips=rng.choice([None, None, 2]),
    )
    return orders, coils, plant


def tiny_plant(seed):
    """So small that every plan can be tried. Light and heavy coils meet narrow windows."""
    rng = random.Random(f"tiny{seed}")
    coils = [
        Coil(
            f"C{index}",
            width=rng.choice([800, 1000]),
            thickness=rng.choice([2.0, 2.0, 2.5]),
            kg=rng.choice([2000, 3000, 3100, 9000]),
            count=rng.randint(1, 2),
            cost_per_kg=rng.choice([1, 1, 1, 0.9, 0]),
        )
        for index in range(rng.randint(2, 3))
    ]
    orders = []
    for index in range(rng.randint(2, 3)):
        width = rng.choice([205, 220, 260, 310, 430])
        kg = sum(width * coil.kg / coil.width for coil in rng.choices(coils, k=rng.randint(1, 3)))
        amount = rng.choice([{"kg": kg}, {"kg": 0.97 * kg}, {"kg": kg}, {"strips": 2}])
        thickness, over = rng.choice([2.0, 2.0, 1.5]), rng.choice([0, 10, 60])
        orders.append(Order(f"O{index}", width=width, thickness=thickness, over=over, **amount))
    plant = Plant(
        mill_min=rng.choice([154, 300]),
        max_pieces=rng.choice([None, None, 3]),
        max_strips=rng.choice([None, None, 1]),
        min_leftover=rng.choice([None, None, 200]),
        leftover_share=rng.choice([0.5, 1]),
    )
    return orders, coils, plant


def tiny_shop(seed):
    """A tiny plant with some of a shop's rules."""
    rng = random.Random(f"tiny shop{seed}")
    orders, coils, plant = tiny_plant(seed)

    def some(**choices):
        return {key: rng.choice(values) for key, values in choices.items() if rng.random() < 0.25}

    plant = replace(
        plant,
        **some(max_trim=[100, 200, "25%"], kerf=[2, 15], thickness_tolerance=[0.5], mill=[False]),
        **some(max_anneal_kg=[0, 1000, 3000], min_run_kg=[0, 500, 4000], max_parts=[1, 2, 3]),
        **some(aim=["least"], filler_share=[0, 1], core_diameter=[300]),
    )
    rules = {"under": [10, 40], "over": [30, 200], "thickness_tolerance": [0, 0.5]}
    weights = {"min_coil_kg": [300, 600], "max_coil_kg": [610, 1500], "max_diameter": [800, 1100]}
    weights = weights if rng.random() < 0.5 else {}
    orders = [replace(order, **some(**rules, **weights)) for order in orders]
    if rng.random() < 0.4:
        amount = rng.choice([{"kg": 1500}, {"kg": 1e9}, {"strips": 2}])
        orders.append(
            Order("F", width=rng.choice([200, 205]), thickness=2, optional=True, **amount)
        )
    if rng.random() < 0.2:  # two grades, which only the furnaces tie together
        orders = [replace(order, grade="AB"[place % 2]) for place, order in enumerate(orders)]
        coils = [replace(coil, grade="AB"[place % 2]) for place, coil in enumerate(coils)]
    return orders, coils, plant


def round_plant(seed):
    """A tiny plant on a coarse grid of widths, so that unlike pieces are often equally wide.

    Its orders are for what random patterns make, or for any weight, which whole strips often miss.
    """
    rng = random.Random(f"round{seed}")
    plant = Plant(
        edge_trim=rng.choice([0, 6]),
        min_run_kg=rng.choice([None, None, 9000, 14_000]),
        max_trim=rng.choice([None, None, None, 0, 100]),
        max_pieces=3,
        max_strips=rng.choice([1, 2]),
    )
    coils = []
    for index in range(rng.randint(1, 2)):
        width = rng.choice([600, 700, 800]) + 2 * plant.edge_trim
        kg, count = rng.choice([8, 10, 13]) * width, rng.randint(1, 2)
        coils.append(Coil(f"C{index}", width=width, thickness=2, kg=kg, count=count))
    orders = []
    for index in range(rng.randint(2, 4)):
        rolled = rng.random() < 0.35
        width = rng.choice([200, 200, 300, 400]) - rolled * plant.intermediate_loss
        kg = sum(width * coil.kg / coil.width for coil in rng.choices(coils, k=rng.randint(1, 2)))
        kg = kg if rng.random() < 0.75 else rng.randrange(1000, 9000, 500)
        orders.append(Order(f"O{index}", width=width, thickness=1.5 if rolled else 2, kg=kg))
    return orders, coils, plant


def extreme_plant(seed):
    """A few rows, whose figures are as often at the ends of their limits as they are usual."""
    rng = random.Random(f"extreme{seed}")

    def some(**choices):
        return {key: rng.choice(values) for key, values in choices.items() if rng.random() < 0.3}

    weights, widths = [0.001, 1, 1442.3, 6233, 12_448, 1e9], [1, 1.000001, 8, 20, 200, 444]
    orders = [
        Order(
            f"O{index}",
            width=rng.choice(widths),
            thickness=rng.choice([2, 2, 1.999999, 1.5]),
            **rng.choice([{"kg": rng.choice(weights)}] * 4 + [{"strips": rng.choice([1, 10**6])}]),
            **some(under=[10, 99], over=[0, 1e6], optional=[True], max_coil_kg=[0.001, 900, 1e9]),
        )
        for index in range(rng.randint(1, 3))
    ]
    coils = [
        Coil(
            f"C{index}",
            width=rng.choice([13, 1212, 1212, 10_000]),
            thickness=2,
            kg=rng.choice(weights),
            **some(count=[3, 10**6], cost_per_kg=[0, 1e-9, 1e9]),
        )
        for index in range(rng.randint(1, 3))
    ]
    plant = Plant(
        **some(kerf=[0.000001, 500], thickness_tolerance=[10_000], edge_trim=[0]),
        **some(rolling_cost=[0, 1e9], max_anneal_kg=[0, 0.001, 1e9], min_leftover=[1, 300]),
        **some(min_run_kg=[0, 0.001, 1e9], leftover_share=[0, 1], aim=["least"]),
    )
    return orders, coils, plant
