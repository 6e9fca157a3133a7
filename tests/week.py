"""A plant's own books for a week, kept apart from ckp, and the sheets that it exports from them."""

import csv
import datetime
import math
import random
from collections import Counter
from typing import NamedTuple

import openpyxl

from bench import families

MONDAY = datetime.date(2027, 1, 4)
RUSH = {"name": "RUSH", "width": 188, "kg": 6000, "thickness": 2.0, "grade": "S235", "under": 10}


class Run(NamedTuple):
    coil: str
    length: float
    strips: dict


def setups_in(workbook):
    """Each set-up's runs by its number, in the order of the run list."""
    header, *rows = openpyxl.load_workbook(workbook)["Cutting list"].values
    patterns = {}
    for row in (dict(zip(header, row, strict=True)) for row in rows if row[0]):
        key = row["Set-up"], row["Pattern"]
        run = patterns.setdefault(key, Run(row["Coil"], row["Coils"], Counter()))
        run.strips[row["Order"]] += row["Strips per coil"]
    setups = {}
    for (number, _), run in patterns.items():
        setups.setdefault(number, []).append(run)
    return setups


class Books:
    """`families.backlog` with customers, due dates and heats."""

    def __init__(self, seed):
        rng, (orders, coils) = random.Random(f"books{seed}"), families.backlog(seed)
        customers = ["Northern Tube Works", "Harbour Profiles", "Valley Stampings", "Ridge Racking"]
        self.orders = {
            f"45021{at // 3:05}/{10 * (at % 3 + 1)}": vars(order)
            | {"due": MONDAY + datetime.timedelta(rng.randrange(5))}
            | {"customer": rng.choice(customers)}
            for at, order in enumerate(orders)
        }
        self.coils = {c.name: vars(c) | {"heat": f"H{rng.randrange(10**6):06}"} for c in coils}
        self.rush, self.made, self.taken, self.seen = {}, Counter(), Counter(), {}
        self.closed = set()

    def export(self, folder):
        """Write the open balances and the coils that are left, and return the two paths."""
        orders = [["Order", "Customer", "Grade", "Thickness", "Width", "Weight", "Under %"]]
        orders[0] += "Max coil weight", "Due"
        for name, own in self.orders.items():
            steel = own["grade"], own["thickness"], own["width"]
            if self.made[name] >= own["kg"]:
                self.closed.add(name)
            else:
                rest = math.ceil(own["kg"] - self.made[name]), own["under"], own["max_coil_kg"]
                orders.append([name, own["customer"], *steel, *rest, own["due"]])
        coils = [["Coil", "Heat", "Grade", "Thickness", "Width", "Weight"]]
        for name, own in self.coils.items():
            if kg := round(own["kg"] * (1 - self.taken[name])):
                coils.append([name, own["heat"], own["grade"], own["thickness"], own["width"], kg])
        for name, rows in (("orders", orders), ("coils", coils)):
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)
        return folder / "orders.csv", folder / "coils.csv"

    def run(self, runs):
        """Slit whole coils, none of them twice, and make no order beyond its most."""
        for coil, length, strips in runs:
            self.taken[coil] += length
            assert self.taken[coil] <= 1, coil
            for name, count in strips.items():
                order, own = (self.orders | self.rush)[name], self.coils[coil]
                self.made[name] += length * count * own["kg"] * order["width"] / own["width"]
                assert self.made[name] <= 1.1 * order["kg"] + 1, name

    def short(self):
        orders = (self.orders | self.rush).items()
        return {name for name, own in orders if self.made[name] < 0.9 * own["kg"] - 1}

    def material(self, runs):
        return self.coils[runs[0].coil]["grade"], self.coils[runs[0].coil]["thickness"]

    def compare(self, before, after, *touched):
        """A number always stands for the same set-up, and other materials keep theirs.

        A set-up is touched too if it has further strips of an order that an export has closed.
        """
        for number, runs in [*before.items(), *after.items()]:
            assert self.seen.setdefault(number, sorted(runs)) == sorted(runs), number
        closed = [
            runs for runs in before.values() if any(self.closed & {*run.strips} for run in runs)
        ]
        stay = {
            n
            for n, runs in before.items()
            if self.material(runs) not in touched and runs not in closed
        }
        assert stay <= after.keys()
        assert {self.material(after[n]) for n in after.keys() - stay} <= {
            *touched,
            *map(self.material, closed),
        }
