"""Random checks of the search on a sheet: against brute force, planted patterns, and cut short."""

import dataclasses
import itertools
import math

import ckp
from ckp.rectangles.engine import SheetEngine
from ckp.rectangles.pricing import SheetPricer
from tests.generators import seeded
from tests.rectangles import brute, generators

# Enough for a proof on any tiny sheet.
AMPLE = 5
# The clock is looked at about so often in a call.
LOOKS = 25


class WorkPricer(SheetPricer):
    """A pricer whose calls stop after so much work, not time."""

    def __init__(self, sheet, work, method="exact", gap=0.0, vector=True):
        super().__init__(sheet, method, time_limit=math.inf, gap=gap)
        self._solver, self.work = SheetEngine(sheet._grid, vector=vector), work
        self.clock, self.memory = self._solver.clock, self._solver.search.memory

    def _call(self, *given):
        return super()._call(*given)._replace(work=self.work)


def faults_in(sheet, found, known, values=None, costs=None, limits=None):
    """What is wrong with an answer, given the value of some solution."""
    if limits is not None:
        pairs = zip(sheet.items, limits, strict=True)
        sheet = dataclasses.replace(
            sheet, items=[dataclasses.replace(i, limit=n) for i, n in pairs]
        )
    faults = ckp.check(sheet, found, values=values, costs=costs)
    faults += brute.sawing_faults(sheet, found)
    placed = [*found.free_items, *(item for each in found.compartments for item in each.items)]
    counts = [sum(each.name == item.name for each in placed) for item in sheet.items]
    if found.counts.tolist() != counts or found.compartment_counts.sum() != len(found.compartments):
        faults.append("the counts are not those of the places")
    if found.bound < known - 1e-9 * max(1, abs(known)):
        faults.append(f"the bound is {found.bound}, but a solution is worth {known}")
    return faults


def own_values(sheet):
    return [item.value for item in sheet.items]


def brute_force(seed):
    """Proofs, gaps, columns and the heuristic, under a call's own values, costs and limits."""
    rng = seeded("tiny sheets", seed)
    whole, call = generators.tiny(rng), {}
    call["values"] = own_values(whole)
    if rng.random() < 0.4:
        call["costs"] = [rng.choice([-3, -0.5, 0, 2.5, 1e20]) for _ in whole.groups]
        call["limits"] = [rng.randint(0, 3) for _ in whole.items]
    if rng.random() < 0.2:
        scale = 10.0 ** rng.randint(-12, 9)
        call["values"] = [scale * value for value in call["values"]]
        call["costs"] = [scale * c for c in call.get("costs", [g.cost for g in whole.groups])]
    best, faults = brute.optimum(whole, **call), []
    near, gap = 1e-9 * best, rng.choice([1e-3, 0.05, 0.3])
    for sheet in (whole, generators.with_decimals(rng, whole)):
        pricer = WorkPricer(sheet, AMPLE, vector=rng.random() < 0.8)
        exact, rough = pricer.price(**call), pricer.price(**call, gap=gap)
        heuristic = WorkPricer(sheet, AMPLE, "decomposition").price(**call)
        threshold = best * rng.choice([0, 0.5, 0.999])
        columns = pricer.columns(**call, threshold=threshold, count=4, disjoint=rng.random() < 0.5)
        for found in (exact, rough, heuristic, *columns):
            faults += faults_in(sheet, found, best, **call)
        wrong = {
            f"{exact} is not the optimum {best}": not exact.optimal
            or abs(exact.value - best) > near,
            f"{rough} misses the gap": rough.value < (1 - gap) * rough.bound - near,
            "the columns miss the best": best > 0 and columns[0].value < best - near,
            "a column is under the threshold": any(each.value <= threshold for each in columns),
            "a column beats the optimum": pricer.columns(**call, threshold=best + 2 * near),
        }
        faults += [fault for fault, holds in wrong.items() if holds]
    return faults


def planted_sheets(seed):
    """No bound is under a planted pattern, or under what any other search has found."""
    rng = seeded("planted sheets", seed)
    sheet, known = generators.planted(rng)
    sheets = [sheet, sheet, generators.transposed(sheet)]
    found = [
        WorkPricer(each, work, gap=rng.choice([0, 0, 0.01])).price(own_values(each))
        for each, work in zip(sheets, (10 ** rng.uniform(-4, -2), 0.04, 0.02), strict=True)
    ]
    known = max(known, *(each.value for each in found))
    return [fault for pair in zip(sheets, found, strict=True) for fault in faults_in(*pair, known)]


class Case:
    """A sheet that is proven with little work, but needs all the searches."""

    def __init__(self, name, seed):
        self.rng = seeded(name, seed)
        while True:
            self.sheet = generators.planted(self.rng)[0]
            if self.rng.random() < 0.5:
                self.sheet = generators.with_decimals(self.rng, generators.tiny(self.rng))
            self.best = WorkPricer(self.sheet, 0.006).price(own_values(self.sheet))
            if self.best.optimal and "builds" in self.best.stats["searches"]:
                break

    def ask(self, pricer, to_the_end=False):
        found = pricer.price(own_values(self.sheet))
        faults = faults_in(self.sheet, found, self.best.value)
        return faults + ["the next call is not proven"] * (to_the_end and not found.optimal)


def sheet_clock(seed):
    """Stop, or only end the current turn, at the n-th look at the clock, for every n."""
    case = Case("sheet clock", seed)
    pricer = WorkPricer(case.sheet, AMPLE)
    case.ask(pricer)
    pricer.clock.interval = int(pricer.clock.steps // LOOKS)
    pricer.clock.only_pause = case.rng.random() < 0.4
    for look in itertools.count(1):
        pricer.clock.looks_left = look
        faults = case.ask(pricer, to_the_end=pricer.clock.only_pause)
        reached, pricer.clock.looks_left = not pricer.clock.looks_left, 0
        if (faults := faults + case.ask(pricer, to_the_end=True)) or not reached:
            return [f"at look {look}: {fault}" for fault in faults]


def sheet_memory(seed):
    """Lower the memory limit to nothing, and refuse single requests, as a system may."""
    case = Case("sheet memory", seed)
    pricer = WorkPricer(case.sheet, 0.05)
    case.ask(pricer)
    usual, limit, request, faults = pricer.memory.limit, pricer.memory.capped_bytes, 0, []
    while limit and not faults:
        limit = math.floor(limit * case.rng.uniform(0.4, 0.95)) if limit > 50 else 0
        request += case.rng.randint(1, 15)
        for setting, number in (("limit", limit), ("growths_left", request)):
            pricer = WorkPricer(case.sheet, 0.05)
            setattr(pricer.memory, setting, number)
            found = case.ask(pricer)
            found += ["too much is held"] * (pricer.memory.capped_bytes > pricer.memory.limit)
            pricer.memory.limit, pricer.memory.growths_left = usual, 0
            faults += [f"{setting} {number}: {each}" for each in found + case.ask(pricer, True)]
    return faults


def sheet_buffers(seed):
    """Neither moving every buffer at every request, nor the portable loops, change an answer."""
    sheet = generators.planted(seeded("sheet buffers", seed))[0]
    plain, moving = WorkPricer(sheet, 0.008), WorkPricer(sheet, 0.008, vector=False)
    moving.memory.always_move = True
    first, second = (each.price(own_values(sheet)).to_dict() for each in (plain, moving))
    return [f"{first} became {second}"] * (first != second)
