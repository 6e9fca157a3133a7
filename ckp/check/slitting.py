"""An independent check of a slitting plan, from the names and counts that it lists.

Of the planner it shares only the spelling of grades. Weights and run lengths are doubles, and get
an allowance.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from ckp.base.fields import shown
from ckp.check.coils import ALLOWANCE, MILLION, CheckedCut, PatternChecker, amount, exact, fields_of
from ckp.check.stated import Place, json_path
from ckp.steel.input.done import DoneWork
from ckp.steel.input.model import LEAST_KG, Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.rules import grade_key

_LEAST_LENGTH = 1 / 20
_PLACES_SHOWN = 6
_NOTHING_DONE = DoneWork()


def slitting_faults(
    plan: SlittingPlan | dict[str, Any],
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    *,
    partial: bool = False,
    setup_cost: float = 0,
    done: DoneWork = _NOTHING_DONE,
) -> list[str]:
    """Return a message for each rule that a plan or its JSON breaks, or figure it misstates."""
    return PlanCheck(plan, orders, coils, plant, partial, setup_cost, done=done).faults


@lru_cache(maxsize=4096)
def _strips_window(strips: int, under: float, over: float) -> tuple[int, int]:
    least, most = strips * (100 - exact(under)) / 100, strips * (100 + exact(over)) / 100
    return math.ceil(least), math.floor(most)


def _window(order: Order, booked: float) -> tuple[float, float]:
    """Return the least and the most of an order, whose quantity is what is left after `booked`."""
    if order.optional:
        return 0, order.strips or order.kg or 0
    if order.strips:
        least, most = _strips_window(order.strips + round(booked), order.under, order.over)
        return least - round(booked), most - round(booked)
    share = ((order.kg or 0) + booked) / 100
    low, high = share * (100 - order.under) - booked, share * (100 + order.over) - booked
    return order.min_kg or low, order.max_kg or high


class PlanCheck(PatternChecker):
    """Adds up the patterns, and compares the sums with the orders, the stock and the plan.

    `sums` then holds the plan's true figures. Patterns that are no `whole` plan need meet no
    order. Only the JSON has the lists that a plan works out from its patterns when it is asked.
    """

    def __init__(
        self,
        plan: SlittingPlan | dict[str, Any],
        orders: Sequence[Order],
        coils: Sequence[Coil],
        plant: Plant,
        partial: bool,
        setup_cost: float = 0,
        *,
        locate: Callable[[Place], str] = json_path,
        whole: bool = True,
        done: DoneWork = _NOTHING_DONE,
    ) -> None:
        super().__init__(orders, plant, locate)
        self.done, self._in_part = done, {order.name for order in orders if order.partial}
        self.coils, self.partial = {coil.name: coil for coil in coils}, partial
        self.cuts: dict[object, CheckedCut] = {}
        self.runs: list[tuple[int, CheckedCut, Coil, float]] = []  # each with its pattern's place
        self.lengths = dict.fromkeys(self.coils, 0.0)
        self.kg, self.counts = dict.fromkeys(self.orders, 0.0), dict.fromkeys(self.orders, 0.0)
        self.sums: defaultdict[str, float] = defaultdict(float)
        stated = fields_of(plan)
        self._locked = stated.get("locked_patterns", 0)
        for place, pattern in enumerate(stated["patterns"]):
            self._pattern(fields_of(pattern), place)
        self._add_up(setup_cost)
        self._least_runs()
        self._stock(stated)
        self._quantities(stated, whole)
        self._figures(stated)
        if isinstance(plan, dict):
            self._run_list(plan)
            self._remaining_stock(plan)
        self.faults = self.broken + self.misstated

    def _pattern(self, pattern: Mapping[str, Any], at: int) -> None:
        coil, length = self.coils.get(pattern["coil"]), pattern["coils"]
        if coil is None:
            self.breaks(Place(at), f"there is no coil {shown(pattern['coil'])}")
            return
        get, locked = pattern.get, at < self._locked
        shared = id(get("intermediates")), id(get("knives", pattern)), get("leftover"), locked
        key = shared, coil.grade, coil.thickness, coil.width, *get("free_strips", {}).items()
        if (cut := self.cuts.get(key)) is None:
            cut = self.cuts[key] = self.cut(pattern, coil, Place(at), locked)
        if not (length > 0 and (length == int(length) or self._allows_part(cut))):
            fault = "its run length is not allowed. Part of a coil needs --partial"
            self.breaks(Place(at), fault)
        per_mm = length * coil.kg / coil.width
        cut.length += length
        cut.per_mm += per_mm
        cut.per_mm_cost += per_mm * coil.cost_per_kg
        self.lengths[coil.name] += length
        self.runs.append((at, cut, coil, length))
        if self.limits or cut.cut_again or get("parts", 1) > 1:
            of_one = min(length, 1) * coil.kg / coil.width
            own, *others = self.parts(pattern, cut, of_one, Place(at))
            self.sums["first_across"] += math.ceil(length) * (own - 1)
            self.sums["second_across"] += math.ceil(length) * (sum(others) - own * len(others))

    def _allows_part(self, cut: CheckedCut) -> bool:
        pieces = cut.free, *(each.strips for each in cut.intermediates)
        return self.partial or any(name in self._in_part for piece in pieces for name in piece)

    def _put_backs(self) -> int:
        """Count the runs that end within a coil, unless the next goes on with it."""
        taken, count = defaultdict(float, self.done.taken), 0
        for at, (_, _, coil, length) in enumerate(self.runs, 1):
            end = taken[coil.name] = taken[coil.name] + length
            if length % 1 and abs(end - round(end)) > ALLOWANCE / 2 * end:
                count += at == len(self.runs) or self.runs[at][2] is not coil
        return count

    def _add_up(self, setup_cost: float) -> None:
        sums, plant, cuts, pieces = self.sums, self.plant, self.cuts.values(), self.pieces.values()
        for cut in cuts:
            self._make(cut, cut.free)
            for piece in cut.intermediates:
                self._make(cut, piece.strips)
                piece.length += cut.length
                piece.per_mm += cut.per_mm
            sums["usable_leftover_kg"] += cut.per_mm * cut.kept / MILLION
            sums["credit"] += cut.per_mm_cost * cut.kept / MILLION * plant.leftover_share
        lost = sum(piece.per_mm * piece.lost for piece in pieces) / MILLION
        sums["strips_kg"] = sum(self.kg.values())
        sums["rolled_kg"] = sum(piece.per_mm * piece.width for piece in pieces) / MILLION
        sums["annealed_kg"] = sum(piece.per_mm * piece.held for piece in pieces) / MILLION
        sums["scrap_kg"] = sum(cut.per_mm * cut.lost for cut in cuts) / MILLION + lost
        padding = sums["rolled_kg"] - sums["annealed_kg"] - lost
        sums["leftover_kg"] = sum(cut.per_mm * cut.leftover for cut in cuts) / MILLION + padding
        sums["slit_kg"] = sum(length * coil.kg for _, _, coil, length in self.runs)
        sums["material_yield"] = sums["strips_kg"] / (sums["slit_kg"] or 1)
        sums["setups"], sums["second_cut_setups"] = len(self.setups), len(self.second_setups)
        sums["put_backs"] = self._put_backs()
        sums["cost"] = (
            sum(length * coil.kg * coil.cost_per_kg for _, _, coil, length in self.runs)
            + sum(piece.length * piece.passes for piece in pieces) * plant.rolling_cost
            + len(self.setups) * setup_cost
            + sums["put_backs"] * plant.put_back_cost
            - sums["credit"]
        )
        for figure, setups, coils, across in (
            ("machine_minutes", "setups", sum(self.lengths.values()), "first_across"),
            (
                "second_cut_minutes",
                "second_cut_setups",
                sum(p.length for p in pieces),
                "second_across",
            ),
        ):
            slitting = coils * plant.coil_minutes + sums[across] * plant.part_minutes
            sums[figure] = sums[setups] * plant.setup_minutes + slitting
        if plant.max_anneal_kg is not None and sums["annealed_kg"] > (
            plant.max_anneal_kg + ALLOWANCE * (plant.max_anneal_kg or sums["slit_kg"] / MILLION)
        ):
            rolling = self._places(place for place, cut, _, _ in self.runs if cut.intermediates)
            self.broken.append(
                f"{rolling}: {amount(sums['annealed_kg'])} kg are annealed, more than max_anneal_kg"
            )

    def _make(self, cut: CheckedCut, strips: Mapping[str, int]) -> None:
        for name, count in strips.items():
            order = self.orders[name]
            self.counts[name] += cut.length * count
            self.kg[name] += cut.per_mm * count * order.width
            if order.optional:
                share = self.own(order, "filler_share")
                self.sums["credit"] += share * cut.per_mm_cost * count * order.width

    def _places(self, patterns: Iterable[int | Place]) -> str:
        places = [each if isinstance(each, Place) else Place(each) for each in patterns]
        more = ["…"] * (len(places) > _PLACES_SHOWN)
        return "; ".join([*map(self.locate, places[:_PLACES_SHOWN]), *more])

    def _least_runs(self) -> None:
        least = self.plant.min_run_kg
        if least is None and not (self.partial or self._in_part):
            return
        runs: dict[object, list[tuple[int, float]]] = {}
        for place, cut, coil, length in self.runs:
            key: object = cut.setup
            if least is None:  # a pattern's run may go on from one coil to its like
                held = sorted(sorted(each.strips.items()) for each in cut.intermediates)
                strips = repr((held, sorted(cut.free.items())))
                key = key, strips, coil.width, coil.kg, coil.cost_per_kg
            runs.setdefault(key, []).append((place, length if least is None else length * coil.kg))
        for lots in runs.values():
            total = sum(size for _, size in lots)
            if total < (_LEAST_LENGTH if least is None else least) * (1 - ALLOWANCE):
                fault = (
                    f"it runs over {amount(total)} of a coil, less than a twentieth"
                    if least is None
                    else f"its set-up runs {amount(total)} kg, less than min_run_kg"
                )
                self.broken.append(f"{self._places(place for place, _ in lots)}: {fault}")

    def _stock(self, plan: Mapping[str, Any]) -> None:
        stated = {each["name"]: each["used"] for each in map(fields_of, plan.get("coils", ()))}
        for name, length in self.lengths.items():
            coil, used = self.coils[name], stated.get(name, 0)
            if not (used or length):
                continue
            finished = math.floor((done := self.done.taken.get(name, 0)) * (1 + ALLOWANCE))
            begun = max(0, done - finished)  # a coil of which part has been run
            least = math.ceil((length + begun) * (1 - ALLOWANCE))
            most = math.ceil(length + begun)
            if least > coil.count - finished:
                places = self._places(place for place, _, own, _ in self.runs if own is coil)
                fault = f"the plan runs {amount(length)} of coil {shown(name)}"
                left = amount(max(0, coil.count - done))
                self.broken.append(f"{places}: {fault}, with {left} in stock")
            elif "coils" in plan and not least <= used <= min(coil.count, most):
                fault = f"{amount(length)} are run, and {used} are stated as used"
                self.misstated.append(f"coil {shown(name)}: {fault}")
            used = used if least <= used <= most else least
            self.sums["coils_used"] += used
            self.sums["coils_kg"] += (used - begun) * coil.kg
        self.sums["returned_kg"] = self.sums["coils_kg"] - self.sums["slit_kg"]
        if (self.partial or self._in_part) and self.limits:
            self._pieces()

    def _pieces(self) -> None:
        """Check that no coil's end splits a piece with a least weight: a row has one for them."""
        weighed = {name for name, (least, _) in self.limits.items() if least}
        pieces: dict[str, list[tuple[int, float]]] = {}
        for place, cut, coil, length in self.runs:
            names = [*cut.free, *(name for each in cut.intermediates for name in each.strips)]
            if length % 1 and not weighed.isdisjoint(names):
                pieces.setdefault(coil.name, []).append((place, length))
        for name, lots in pieces.items():
            if sum(length for _, length in lots) > 1 + ALLOWANCE:
                self.broken.append(
                    f"{self._places(place for place, _ in lots)}: pieces with a least weight run "
                    f"past the end of a coil {shown(name)}. Give each coil a row of its own"
                )

    def _makers(self, name: str) -> str:
        return self._places(
            Place(place, at, name)
            for place, cut, _, _ in self.runs
            for at, strips in [(None, cut.free), *enumerate(p.strips for p in cut.intermediates)]
            if name in strips
        )

    def _quantities(self, plan: Mapping[str, Any], whole: bool) -> None:
        stated = {each["name"]: each for each in map(fields_of, plan.get("orders", ()))}
        flagged = [name for name, each in stated.items() if not each["met"]]
        listed = [each["name"] for each in plan["unmet"]] if "unmet" in plan else flagged
        if "orders" in plan and listed != flagged:
            self.misstated.append("unmet: it does not list the orders that are not met")
        unmet = set(listed)
        for name, order in self.orders.items():
            kg, booked = self.kg[name], self.done.booked.get(name, 0)
            least, most = _window(order, booked)
            made, unit = (self.counts[name], "strips") if order.strips else (kg, "kg")
            made += (self.done.strips if order.strips else self.done.kg).get(name, 0)
            if short := made < least - ALLOWANCE * (least + booked):
                self.sums["unmet"] += 1
                short = whole and name not in unmet
            if short or (kg and made > most + ALLOWANCE * (most + booked)):
                end = (
                    f"under its least of {amount(least)}"
                    if short
                    else f"over its most of {amount(most)}"
                )
                fault = f"order {shown(name)}: {amount(made)} {unit} are made, {end} {unit}"
                self.broken.append(": ".join(filter(None, [self._makers(name), fault])))
            if "orders" in plan and (
                wrong := _misstated(stated.get(name), order, kg, made >= least)
            ):
                self.misstated.append(f"order {shown(name)}: {wrong}")
        for name in stated.keys() - self.orders.keys():
            self.misstated.append(f"orders: there is no order {shown(name)}")

    def _figures(self, plan: Mapping[str, Any]) -> None:
        sums = self.sums
        weights = ["strips", "scrap", "leftover", "returned", "coils", "rolled", "annealed"]
        # What each figure's allowance is a share of.
        sizes = {f"{name}_kg": sums["coils_kg"] for name in (*weights, "usable_leftover")}
        sizes |= {"coils_used": 0, "setups": 0, "second_cut_setups": 0, "material_yield": 1}
        sizes["put_backs"] = 0
        sizes |= {key: sums[key] for key in ("machine_minutes", "second_cut_minutes")}
        sizes["cost"] = sums["cost"] + sums["credit"]
        for figure, size in sizes.items():
            if figure in plan and not abs(plan[figure] - sums[figure]) <= ALLOWANCE * size:
                fault = f"{figure} is stated as {plan[figure]}, but is {sums[figure]:.12g}"
                self.misstated.append(fault)
        if not 0 <= plan.get("bound", 0) <= plan.get("cost", math.inf):
            self.misstated.append("bound: it is not from 0 to the cost")

    def _run_list(self, plan: Mapping[str, Any]) -> None:
        """Check that each set-up is listed once, with all its patterns in a row."""
        if "run_list" not in plan or len(self.runs) < len(plan["patterns"]):
            return
        listed = plan["run_list"]
        places = [place for setup in listed for place in setup["patterns"]]
        if len(listed) != len(self.setups) or places != list(range(len(self.runs))):
            self.misstated.append(
                "run_list: it does not list each set-up once, in the plan's order"
            )
            return
        standing: set[float] = set()
        for number, setup in enumerate(listed):
            where, knives = f"run_list[{number}]", tuple(setup["knives"])
            own = {self.runs[int(place)][1].setup for place in setup["patterns"]}
            steel = grade_key(setup.get("grade")), setup.get("thickness")
            locked = min(setup["patterns"], default=0) < self._locked
            if own != {self.setups.get((steel, knives, locked))}:
                self.misstated.append(f"{where}: a pattern of it has another set-up")
            if setup["knives_moved"] != len(set(knives) - standing):
                self.misstated.append(f"{where}: knives_moved is misstated")
            standing = set(knives)

    def _remaining_stock(self, plan: Mapping[str, Any]) -> None:
        """Check that no steel is made or lost, but for pieces too light to list."""
        sums, usable = self.sums, self.sums["usable_leftover_kg"]
        taken = self.done.taken
        before = sum(max(0, c.count - taken.get(c.name, 0)) * c.kg for c in self.coils.values())
        pieces = 2 * len(taken) + sums["coils_used"] + 2 * (len(self.runs) + sums["first_across"])
        for key, kg in (
            ("remaining_stock", before - sums["slit_kg"] + usable + self.done.leftover_kg),
            ("leftovers", usable),
        ):
            rows = plan.get(key, ())
            listed = sum(row["count"] * row["kg"] for row in rows)
            if key in plan and abs(listed - kg) > ALLOWANCE * before + LEAST_KG * pieces:
                self.misstated.append(f"{key}: it lists {listed:.12g} kg, but {kg:.12g} are left")
            elif len({row["name"] for row in rows}) < len(rows):
                self.misstated.append(f"{key}: two rows have one name")


def _misstated(stated: Mapping[str, Any] | None, order: Order, kg: float, met: bool) -> str | None:
    if stated is None or stated.get("ordered_kg") != order.kg:
        return "the plan does not list it, or lists it with another weight"
    if not math.isclose(stated["produced_kg"], kg, rel_tol=ALLOWANCE):
        return f"produced_kg is stated as {stated['produced_kg']}, but is {kg:.12g}"
    if not stated["met"] and (met or not stated.get("reason")):
        return "it is stated as unmet, but is met or has no reason"
    return None
