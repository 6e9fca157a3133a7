"""Checks of a slitting plan that is run a few set-ups at a time."""

import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import ckp
from ckp.formats.export import csv_bytes
from ckp.report.slitting.workbook import plan_csv, plan_workbook
from tests import generators
from tests.soak.plants import modes, planted_plant
from tests.steel.cases import random_plant, round_plant, tiny_shop


def runs_of(plan):
    return {each.number: [plan.patterns[at] for at in each.patterns] for each in plan.run_list}


def counts_of(pattern):
    pieces = pattern.free_strips, *(each.strips for each in pattern.intermediates)
    return sum(map(Counter, pieces), Counter())


class Books:
    """What has really been taken and made, and the sheets that have booked it."""

    def __init__(self, orders, coils):
        self.orders, self.coils = ({each.name: each for each in own} for own in (orders, coils))
        self.taken, self.made = Counter(), Counter()

    def run(self, patterns):
        for pattern in patterns:
            coil = self.coils[pattern.coil]
            self.taken[coil.name] += pattern.coils
            for name, count in counts_of(pattern).items():
                each = (
                    1
                    if self.orders[name].strips
                    else coil.kg * self.orders[name].width / coil.width
                )
                self.made[name] += pattern.coils * count * each

    def sheets(self):
        left = ((o, (o.strips or o.kg) - self.made[o.name]) for o in self.orders.values())
        orders = [replace(o, **{"strips" if o.strips else "kg": n}) for o, n in left if n > 0.01]
        coils = [replace(c, count=c.count - self.taken[c.name]) for c in self.coils.values()]
        return orders, [coil for coil in coils if coil.count]

    def faults(self):
        for name, length in self.taken.items():
            if length > self.coils[name].count * (1 + 1e-6):
                yield f"{length} of coil {name} are run"
        for name, made in self.made.items():
            order = self.orders[name]
            if made > (order.strips or order.kg) * (1 + order.over / 100) * (1 + 1e-6):
                yield f"{made} are made of {order}"


def worked_plants(seed):
    """Marking work as done changes no other set-up, and nothing is used or made twice."""
    rng = generators.seeded("worked plants", seed)
    options = modes(rng) | {"work_limit": 0.2}
    orders, coils, plant, *_ = rng.choice(
        [planted_plant(rng), tiny_shop(seed), random_plant(seed), round_plant(seed)]
    )
    orders = [replace(order, partial=rng.random() < 0.1) for order in orders]
    rules = {"hours_a_day": rng.choice([None, 1, 8]), "put_back_cost": rng.choice([0, 0, 300])}
    options["plant"] = replace(plant, **rules)
    options["begin"] = "2025-02-01" if rules["hours_a_day"] else None
    books, sheets = Books(orders, coils), (orders, coils)
    plan, faults, seen = ckp.slit(*sheets, **options), [], set()
    for _ in range(3):
        before = runs_of(plan)
        seen |= before.keys()
        done = [number for number in before if rng.random() < 0.4]
        books.run(pattern for number in done for pattern in before.pop(number))
        is_whole = not (
            any(n % 1 for n in books.taken.values())
            or any(n % 1 for o, n in books.made.items() if books.orders[o].strips)
        )
        if is_booked := is_whole and rng.random() < 0.5 and all(books.sheets()):
            sheets = books.sheets()
        with tempfile.TemporaryDirectory() as folder:
            (table := Path(folder, "plan.csv")).write_bytes(
                csv_bytes(plan_csv(plan_workbook(plan)))
            )
            start, earlier = rng.choice([plan, plan.to_dict(), table]), plan
            plan = ckp.slit(*sheets, start=start, done=done, assume="orders-closed", **options)
        is_rounded = is_booked and start is table  # the weights of the coils that are gone
        after, names = runs_of(plan), {order.name for order in sheets[0]}
        closed = any(counts_of(each).keys() - names for own in before.values() for each in own)
        # With least weights, which coils of a row are the ones that are run in part is not stored.
        closed |= options["partial"] and any(order.min_coil_kg for order in orders)
        if plan.changes and not (closed or earlier.unmet or is_rounded):
            faults.append(f"nothing has changed, but {plan.changes}")
        if {each.number for each in plan.changes} - {None} != after.keys() - seen:
            faults.append(f"{plan.changes} are not the new ones of {[*after]}")
        if len(plan.unmet) > len(earlier.unmet) and not (closed or earlier.unmet or is_rounded):
            faults.append(f"{plan.unmet} are not met, and before only {earlier.unmet}")
    books.run(plan.patterns)
    return [*faults, *books.faults()]
