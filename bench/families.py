"""Seeded jobs, knapsacks and plants in the shapes of real data. None is a real plant's."""

import math
import random
from collections import Counter
from typing import NamedTuple

import ckp
from ckp import boxes, rectangles
from ckp.boxes.grid import SIDES
from ckp.steel import Coil, Order, Plant


class Trade(NamedTuple):
    stock: int
    min_width: int
    max_width: int
    loss: float
    item_widths: list[tuple[int, int]]
    decimals: list[int]


TRADES = {
    "steel": Trade(1200, 154, 456, 12, [(36, 444), (36, 200), (36, 105)], [0, 1, 1, 2, 2]),
    "inches": Trade(60, 6, 18, 0.5, [(1, 14), (1, 5)], [2, 3, 3]),
    "paper": Trade(8000, 1200, 1900, 50, [(300, 900), (200, 1400)], [0, 0, 1]),
    "film": Trade(8700, 1000, 2500, 20, [(60, 700), (200, 1200)], [0, 0, 1]),
}
# groups, items in each, free items
SHAPES = [(8, 8, 16), (8, 8, 0), (4, 20, 10), (3, 60, 0), (15, 5, 40)]
DEMANDS = [(1, 3), (2, 30), (5, 200)]
STOCK_COST = 1200


def _groups(rng, count, trade, max_items=None):
    return [
        ckp.Group(
            f"g{g}",
            rng.randint(1, 100),
            trade.min_width,
            trade.max_width,
            trade.loss,
            True,
            max_items,
        )
        for g in range(count)
    ]


def job(seed):
    """The wide family: any trade, precision, shape and demand. Three in ten have knife limits."""
    rng = random.Random(f"wide{seed}")
    name = rng.choice(["steel", "steel", *TRADES])
    trade = TRADES[name]
    widths, decimals = rng.choice(trade.item_widths), rng.choice(trade.decimals)
    count, size, free = rng.choice(SHAPES)
    demands = rng.choice(DEMANDS)
    max_items = max_pieces = None
    if rng.random() < 0.3:
        max_items, max_pieces = rng.randint(4, 8), rng.randint(5, 9)
    groups = _groups(rng, count, trade, max_items)
    places = [(f"{group.name}i{i}", group.name) for group in groups for i in range(size)]
    places += [(f"f{i}", None) for i in range(free)]
    items = [
        ckp.JobItem(item, round(rng.uniform(*widths), decimals), rng.randint(*demands), group)
        for item, group in places
    ]
    return ckp.Job([ckp.Stock(name, trade.stock, STOCK_COST, max_pieces=max_pieces)], groups, items)


def crowded(seed):
    """Patterns of many compartments or of many narrow items, or else large groups."""
    rng = random.Random(f"crowded{seed}")
    shapes = [
        (rng.randint(3000, 6000), 154, 456, 12, (36, 200), (8, 8)),
        (rng.randint(6000, 9000), 300, 650, 10, (60, 320), rng.choice([(8, 8), (4, 15)])),
        (1300, 100, 330, 6, (6, 50), rng.choice([(4, 15), (2, 30)])),
        (rng.randint(5000, 9000), 1200, 1900, 50, (200, 1200), rng.choice([(1, 150), (3, 60)])),
    ]
    stock, least, most, loss, widths, (count, size) = rng.choice(shapes)
    decimals, demands = rng.choice([0, 1, 1, 2]), rng.choice([(1, 5), (2, 30), (20, 200)])
    knives, pad = rng.random() < 0.4, rng.random() < 0.8
    max_items = round(rng.uniform(1.4, 2) * 2 * most / sum(widths)) if knives else None
    max_pieces = stock // most + rng.randint(1, 3) if knives else None
    items = [
        ckp.JobItem(
            f"g{g}i{i}", round(rng.uniform(*widths), decimals), rng.randint(*demands), f"g{g}"
        )
        for g in range(count)
        for i in range(size)
    ]
    groups = [
        ckp.Group(f"g{g}", rng.randint(1, 100), least, most, loss, pad, max_items)
        for g in range(count)
    ]
    return ckp.Job([ckp.Stock("reel", stock, STOCK_COST, max_pieces=max_pieces)], groups, items)


def big_job(seed):
    """A steel job in whole millimetres: 40 groups of 20 items, and 200 free items."""
    rng = random.Random(f"big{seed}")
    groups = _groups(rng, 40, TRADES["steel"])
    homes = [group.name for group in groups for _ in range(20)] + [None] * 200
    items = [
        ckp.JobItem(f"i{i}", rng.randint(36, 444), rng.randint(1, 50), home)
        for i, home in enumerate(homes)
    ]
    return ckp.Job([ckp.Stock("steel", 1200, STOCK_COST)], groups, items)


def setups(seed, size=10_000, count=30):
    """A knapsack with set-ups: a group costs a fifth of its items. Odd seeds tie value to width."""
    rng = random.Random(f"setups{seed}")
    groups, items = [], []
    for g in range(count):
        widths = [rng.randint(10, 100) for _ in range(size // count)]
        values = [width + 10 if seed % 2 else rng.randint(10, 100) for width in widths]
        cost = int(rng.uniform(0.15, 0.25) * sum(values))
        groups.append(ckp.Group(f"g{g}", cost, loss=int(rng.uniform(0.15, 0.25) * sum(widths))))
        for i, (width, value) in enumerate(zip(widths, values, strict=True)):
            items.append(ckp.Item(f"g{g}i{i}", width, value, 1, f"g{g}"))
    return ckp.Instance(sum(item.width for item in items) // 2, groups, items)


def tight(seed):
    """Orders and coils with no spare steel: 97% of what a hidden plan makes of every coil.

    Odd seeds have one thickness of coil and roll some strips. Even seeds have three and roll none.
    """
    rng = random.Random(f"tight{seed}")
    rolling = seed % 2 == 1
    coils, made = [], Counter()
    for thickness in [2.0] if rolling else [1.0, 1.5, 2.0]:
        count = rng.choice([6, 12, 25])
        walls = [2.0, 1.5, 1.2] if rolling else [thickness]
        sizes = 2 + count // len(walls)
        widths = {wall: [rng.randint(80, 600) / 2 for _ in range(sizes)] for wall in walls}
        for _ in range(count):
            coil = Coil(
                f"C{len(coils) + 1}",
                width=rng.choice([1100, 1200, 1219]),
                thickness=thickness,
                kg=rng.randrange(3000, 13500, 5),
            )
            coils.append(coil)
            for wall, width in _hidden_pattern(rng, widths, coil):
                made[wall, width] += coil.kg * width / coil.width
    return [
        Order(f"{width:g}x{wall:g}", width=width, thickness=wall, kg=int(0.97 * kg))
        for (wall, width), kg in sorted(made.items())
    ], coils


def _hidden_pattern(rng, widths, coil):
    """Strips that leave at most 30 mm of the coil. A pattern that overruns is drawn again."""
    steel = TRADES["steel"]
    strips, room = [], coil.width - 12
    while not 0 <= room <= 30:
        if room < 0:
            strips, room = [], coil.width - 12
        wall = rng.choice(list(widths))
        width, count = rng.choice(widths[wall]), rng.randint(1, 4)
        rolled = wall != coil.thickness
        takes = count * width + steel.loss * rolled
        if not rolled or steel.min_width <= takes <= steel.max_width:
            strips += [(wall, width)] * count
            room -= takes
    return strips


WALLS = [0.9, 1.06, 1.2, 1.5, 1.9, 2.0, 2.0, 2.25, 2.65, 2.65, 3.0]
DIAMETERS = [15.87, 19.05, 22.22, 25.4, 31.75, 38.1, 44.45, 50.8, 63.5, 76.2, 88.9, 101.6, 127]
ORDERS_BY_GRADE = {"1008": 45, "1010": 35, "1012": 30, "1017": 20, "1021": 20}


def month(seed):
    """A tube maker's month of about 5,000 t, with a row and a weight of its own for each coil."""
    rng = random.Random(f"month{seed}")
    orders, coils = [], []
    for grade, count in ORDERS_BY_GRADE.items():
        first = len(orders)
        for place in range(first, first + count):
            wall = rng.choice(WALLS)
            width = round(math.pi * (rng.choice(DIAMETERS) - wall), 1)
            kg = round(125 * width + 8500 * rng.lognormvariate(0, 1), -1)
            orders.append(Order(f"O{place + 1}", width=width, thickness=wall, grade=grade, kg=kg))
        thinner = 0
        for thickness in (2.0, 2.65, 3.0):
            needed = sum(o.kg for o in orders[first:] if thinner < o.thickness <= thickness)
            widths = rng.sample([1100, 1150, 1180, 1200], 2)
            for _ in range(math.ceil(1.5 * needed / 12750) + 4):
                name, width = f"C{len(coils) + 1}", rng.choice(widths)
                kg = rng.randrange(12000, 13501, 5)
                coils.append(Coil(name, width=width, thickness=thickness, grade=grade, kg=kg))
            thinner = thickness
    return orders, coils


SHOP = Plant(mill=False, max_trim=20)


def shop(seed):
    """A service centre's week, which a hidden plan meets in `SHOP` from two thirds of the stock.

    Most orders limit their finished coils to a little beyond that plan's. The rest are fillers.
    """
    rng = random.Random(f"shop{seed}")
    orders, coils = [], []
    for thickness in (0.8, 1.5, 2.5):
        widths = [half / 2 for half in rng.sample(range(90, 700), rng.choice([8, 14]))]
        made, finished = Counter(), {width: [] for width in widths}
        for _ in range(rng.choice([5, 9])):
            width, strips = rng.choice([1000, 1219, 1250]), []
            while not 12 <= width - sum(strips) <= 32:
                chosen = rng.sample(widths, rng.randint(2, 4))
                strips = [each for each in chosen for _ in range(rng.randint(1, 5))]
            parts = rng.choice([1, 1, 2, 3])
            for used in (False, True, True):
                kg = rng.randrange(7000, 14000, 5)
                coils.append(Coil(f"C{len(coils) + 1}", width=width, thickness=thickness, kg=kg))
                for strip in strips * used:
                    made[strip] += kg * strip / width
                    finished[strip].append(kg * strip / width / parts)
        for strip, weights in finished.items():
            limited = rng.random() < 0.6 and weights
            order = Order(
                f"{strip:g}x{thickness:g}",
                width=strip,
                thickness=thickness,
                kg=int(0.97 * made[strip]) or 5000,
                optional=not weights,
                min_coil_kg=int(0.9 * min(weights)) if limited else None,
                max_coil_kg=math.ceil(1.05 * max(weights)) if limited else None,
            )
            orders.append(order)
    return orders, coils


def week(seed):
    """Twelve orders of ±10% in two thicknesses, a coil for each 7.5 t, and a rush order."""
    rng = random.Random(f"week{seed}")

    def order(name, thickness, tonnes):
        width = rng.randint(70, 350)
        return Order(name, width=width, thickness=thickness, kg=1000 * tonnes, under=10)

    orders = [order(f"S{n}", (1.5, 2)[n % 2], rng.randint(10, 23)) for n in range(12)]
    coils = [
        Coil(f"K{thickness}-{n}", width=rng.choice([1200, 1250]), thickness=thickness, kg=kg)
        for thickness in (1.5, 2)
        for n in range(sum(o.kg for o in orders if o.thickness == thickness) // 7500)
        for kg in [rng.randrange(10_000, 13_000, 10)]
    ]
    return orders, coils, order("rush", 2, 5)


def backlog(seed):
    """An order book that no hidden plan has shaped: some 95 orders of ±10% in ten materials.

    A few orders cannot be met, and one material is short.
    """
    rng = random.Random(f"backlog{seed}")
    walls = {"S235": [2.0, 2.5, 3.0], "S355": [3.0, 4.0], "DC01": [1.0, 1.5], "DX51": [1.5, 2.0]}
    orders, coils = [], []
    for grade, thicknesses in (walls | {"DD11": [2.0]}).items():
        for thickness in thicknesses:
            steel, needed = {"grade": grade, "thickness": thickness}, 0
            for _ in range(rng.randint(7, 12)):
                narrow = [rng.randint(42, 120), rng.randint(90, 320), rng.randint(60, 240) + 0.5]
                width = rng.choice([*narrow, rng.randint(300, 610)])
                tonnes = rng.choice([3, 4, 5, 6, 8, 10, 12, 15, 24, 30, 40])
                kg = 1000 * max(tonnes, 12 * (width > 300))
                heaviest = rng.choice([1500, 2500, 5000, None]) if width < 300 else None
                name = f"O{len(orders) + 1}"
                orders.append(
                    Order(name, width=width, kg=kg, under=10, max_coil_kg=heaviest, **steel)
                )
                needed += kg * (0.7 if thickness == 4.0 else 2.6)
            while needed > 0:
                width = rng.choice([1000, 1250, 1250, 1280, 1500])
                for _ in range(rng.randint(1, 4)):
                    kg = 5 * round(width * rng.uniform(2, 3.2))
                    coils.append(Coil(f"C{len(coils) + 1}", width=width, kg=kg, **steel))
                    needed -= kg
    return orders, coils


def boards(seed):
    """Circuit boards: sheets of laminate are cut into panels, each for boards of one process."""
    rng = random.Random(f"boards{seed}")
    standard, demands = rng.random() < 0.4, rng.choice([(5, 30), (20, 300), (200, 5000)])
    sizes = {"min_size": (400, 300), "max_size": (650, 550)}
    sizes = {"sizes": [(610, 457), (457, 305), (610, 533)]} if standard else sizes
    groups, items = [], []
    for group in (f"g{number}" for number in range(rng.randint(2, 6))):
        layered, cost = rng.random() < 0.5, rng.randint(8, 30)
        border, spacing = 20 if layered else 12.5, rng.choice([0, 1.6, 2.4])
        groups.append(rectangles.Group(group, cost, border=border, spacing=spacing, **sizes))
        for number in range(rng.randint(3, 10)):
            length = round(rng.uniform(40, 280), rng.choice([None, 1]))
            width = round(rng.uniform(25, min(length, 200)), rng.choice([None, 1]))
            own = rng.randint(*demands), group
            items.append(
                rectangles.JobItem(f"{group}i{number}", length, width, *own, rotate=not layered)
            )
    sheets = rng.sample([(1245, 940), (1245, 1041), (1245, 1093)], rng.randint(1, 3))
    stock = [rectangles.Stock(f"{a}x{b}", a, b, round(a * b / 20_000), kerf=3) for a, b in sheets]
    return rectangles.Job(stock, groups, items, stages=rng.choice([2, 3]))


def cabinets(seed, scale=1):
    """A joiner's cut list of 20 to 150 sizes, with or without grain, and a few offcuts."""
    rng = random.Random(f"cabinets{seed}")
    grain, batch, parts = rng.random() < 0.5, rng.choice([1, 1, 10]), Counter()
    for _ in range(scale * rng.choice([6, 15, 45])):
        high, deep = rng.choice([360, 720, 900, 2100]), rng.choice([320, 560, 580])
        wide = rng.randrange(300, 1001, 50)
        doors = 1 + (wide > 600)
        parts.update([(high, deep), (wide - 36, deep)] * 2)
        parts[wide - 38, deep - 20] += rng.randint(1, 3)
        parts.update([(wide - 36, 100)] * 2 + [(high - 3, wide // doors - 3)] * doors)
    kerf, size = rng.choice([3.2, 4.4]), rng.choice([(2800, 2070), (2440, 1220)])
    sizes = [(*size, None)]
    sizes += [(rng.randint(600, 2000), rng.randint(400, 1200), 1) for _ in range(rng.randint(0, 5))]
    stock = [
        rectangles.Stock(f"s{place}", length, width, None, 10, count, kerf)
        for place, (length, width, count) in enumerate(sizes)
    ]
    items = [
        rectangles.JobItem(f"{length}x{width}", length, width, batch * count, rotate=not grain)
        for (length, width), count in parts.items()
    ]
    return rectangles.Job(stock, items=items)


def first_sheet(job):
    """Return the knapsack of a job's first sheet, with the demands as limits and no values."""
    first = job.stock[0]
    items = [
        rectangles.Item(i.name, i.length, i.width, 0, i.demand, i.group, i.rotate)
        for i in job.items
    ]
    rules = job.groups, items, first.edge_trim, first.kerf, job.stages
    return rectangles.Instance(first.length, first.width, *rules)


def trucks(seed):
    """Cartons for 4 to 20 customers, in the order of delivery, in centimetres and kilograms."""
    rng = random.Random(f"trucks{seed}")
    cartons = []
    for _ in range(rng.randint(5, 40)):
        size = rng.randint(30, 120), rng.randint(25, 100), rng.randint(20, 90)
        weight = round(math.prod(size) * rng.uniform(80, 400) / 1e6, 1)
        handling = {"stackable": rng.random() < 0.92, "up": rng.choice([["height"], SIDES])}
        cartons.append((size, {"weight": weight, **handling}))
    groups = [boxes.Group(f"g{k}", 20, rng.choice([0, 5])) for k in range(rng.randint(4, 20))]
    items = [
        boxes.JobItem(f"{group.name}i{place}", *size, rng.randint(4, 50), group.name, **fields)
        for group in groups
        for place, (size, fields) in enumerate(rng.sample(cartons, rng.randint(1, 5)))
    ]
    stock = [
        boxes.Stock("trailer", 1360, 245, 270, 1000, 24_000),
        boxes.Stock("lorry", 720, 245, 250, 650, 9000),
    ]
    return boxes.Job(stock, groups, items)
