"""Lower bounds on a part's cost, and proofs that its stock is short.

They all rest on one fact. Give each order's kg a price of 0 or more. Then no plan makes more value
than its coils can hold, each cut in the best way. The prices may come from anywhere, so no rounding
in an LP can make a bound false.

A kg that is missing of a target costs its missing price, and a kg of a filler that is not made
forgoes what it would earn. Each is then either made, at the price that it was given, or paid for.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.fields import MICRO
from ckp.base.grid import Floats
from ckp.kernels.support.rounding import rounding_margin
from ckp.mip.model import LEAST_ENTRY, Model, NumericalTrouble
from ckp.mip.verdict import decide
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.rules.tolerances import SLACK, TOLERANCES


class Valuation(NamedTuple):
    """Under `prices`, no pattern on a kind of coil is worth more than its entry in `values`.

    A `gross` valuation counts the strips alone, and so holds at any scale. Otherwise the values are
    net of rolling, and `with_leftover` holds those of the patterns that leave a usable leftover,
    net also of the refund that their width forgoes. These hold for prices scaled down, but not up.
    """

    prices: Floats
    values: Floats
    gross: bool
    with_leftover: Floats | None = None

    def owed_to_each(self, part: PlantPart, demand: Floats) -> Floats:
        """Return the least value of each order's demand, less the rounding in sums of them."""
        share = 1 - SLACK - rounding_margin(len(demand) + len(part.kinds), 1)
        return self.prices * part.in_whole_strips(demand) * share

    def owed(self, part: PlantPart, demand: Floats) -> float:
        return float(self.owed_to_each(part, demand).sum())

    def spare(self, part: PlantPart, demand: Floats) -> float:
        """Return the stock's value less the demand's. If gross, below 0 proves the stock short."""
        return float(self.values @ part.kinds.counts) - self.owed(part, demand)


def by_weight(part: PlantPart) -> Valuation:
    """Return the valuation that needs no search: a coil holds no more than its width."""
    kinds, count = part.kinds, len(part.orders)
    least = kinds.typical_kg_per_mm if part.orders.counted.any() else 0
    held = np.maximum(kinds.kg_per_mm, least) * kinds.rooms / MICRO
    return Valuation(np.ones(count), held * (1 + rounding_margin(count, 1)), True)


def lagrangian(part: PlantPart, valuation: Valuation, demand: Floats) -> float:
    """Return the demand's value less what each coil could gain, at the prices' best scale."""
    offers, prices = _offers(part, valuation), valuation.prices
    owed, wanted = valuation.owed(part, demand), _wanted(part, demand)
    rates = part.prices.missing + part.prices.filler
    some = np.flatnonzero(wanted * prices * rates)
    steps = rates[some] / prices[some], prices[some] * wanted[some]
    scale = _best_scale(part, offers, owed, steps)
    bound = 0.0
    for each in [scale] if valuation.gross else [min(scale, 1), 1]:
        gains = np.max([each * values - costs for values, costs in offers], axis=0)
        net = np.minimum(each * prices, rates) - part.prices.filler
        paid = float(np.minimum(net * (1 - SLACK), net * (1 + SLACK)) @ wanted)
        bound = max(bound, each * owed + paid - float(part.kinds.counts @ np.maximum(gains, 0)))
    return bound


def _wanted(part: PlantPart, demand: Floats) -> Floats:
    """Return what the targets ask for beyond the demand."""
    return np.maximum(part.windows.targets(demand) - part.in_whole_strips(demand), 0)


def _offers(part: PlantPart, valuation: Valuation) -> list[tuple[Floats, Floats]]:
    """Return each kind's value and cost when cut up whole, and then with a usable leftover."""
    offers = [(valuation.values, part.kinds.costs)]
    if part.kinds.refunding:
        emptied = part.kinds.costs - part.kinds.refunds * part.kinds.rooms / MICRO
        net = valuation.with_leftover
        offers.append((valuation.values if net is None else net, emptied))
    return offers


def _best_scale(
    part: PlantPart, offers: list[tuple[Floats, Floats]], owed: float, steps: tuple[Floats, Floats]
) -> float:
    """Return the scale of the prices at which the coils that gain just hold what is owed.

    `steps` has further value that is owed, and the scales from which it is cheaper to pay for it.
    """
    (value, cost), (other_value, other_cost) = offers[0], offers[-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        start, other_start = (np.where(v > 0, c / v, np.inf) for v, c in (offers[0], offers[-1]))
        switch = (cost - other_cost) / (value - other_value)
    first = np.where(other_start < start, other_value, value)
    scales = np.concatenate([np.minimum(start, other_start), switch])
    slopes = np.concatenate([first, np.maximum(value, other_value) - first])
    slopes *= np.tile(part.kinds.counts, 2)
    scales, slopes = np.append(scales, steps[0]), np.append(slopes, steps[1])
    scales, slopes = scales[slopes > 0], slopes[slopes > 0]
    rising = np.argsort(scales)
    enough = int(np.cumsum(slopes[rising]).searchsorted(owed + steps[1].sum()))
    return max(0.0, float(scales[rising[min(enough, len(rising) - 1)]])) if len(rising) else 0.0


def in_whole_coils(
    part: PlantPart, valuations: Sequence[Valuation], demand: Floats, budget: Budget
) -> tuple[float, Floats | None]:
    """Return a bound from the cheapest whole coils that hold the demand under every valuation.

    If the search for them ended, their counts by kind come with it. The part must earn nothing from
    leftovers or fillers.
    """
    try:
        verdict = decide(_covering(part, valuations, demand), budget)
    except NumericalTrouble:
        return 0.0, None
    bound = max(0.0, verdict.bound * part.price) if math.isfinite(verdict.bound) else 0.0
    if verdict.values is None or not verdict.final:
        return bound, None
    return bound, np.rint(verdict.values[: len(part.kinds)])


def _covering(part: PlantPart, valuations: Sequence[Valuation], demand: Floats) -> Model:
    """Return a program with a row for each valuation, over coils, rolling and missing kg."""
    program = Model(TOLERANCES)
    wanted = _wanted(part, demand) * (part.prices.missing > 0) * (1 - SLACK)
    owed = np.array([each.owed(part, demand) + each.prices @ wanted for each in valuations])
    values = np.array([valuation.values for valuation in valuations])
    scales = np.maximum(owed, values.max(axis=1)) + part.price
    rows = program.add_rows(owed / scales, np.full(len(owed), np.inf))
    # Raising an entry only weakens the bound, whereas HiGHS would take a tiny one for 0.
    entries = np.maximum(values / scales[:, None], LEAST_ENTRY)
    for cost, count, column in zip(part.kinds.costs, part.kinds.counts, entries.T, strict=True):
        program.add_column(cost / part.price, count, rows, column, whole=True)
    # What is paid for rolling makes up for the rolling that the net values leave out.
    net = np.flatnonzero([not valuation.gross for valuation in valuations])
    paid = np.maximum(part.price / scales[net], LEAST_ENTRY)
    least = program.add_rows(np.array([_least_rolling(part, demand)]), np.array([np.inf]))
    program.add_column(1, np.inf, np.append(rows[net], least), np.append(paid, part.price))
    for order in np.flatnonzero(wanted).tolist():
        value = np.array([each.prices[order] for each in valuations]) * wanted[order]
        cost = part.prices.missing[order] * wanted[order] / part.price
        program.add_column(cost, 1, rows, np.maximum(value / scales, LEAST_ENTRY))
    return program


def _least_rolling(part: PlantPart, demand: Floats) -> float:
    """Return a bound on the cost of rolling, from the strips that no coil gives free."""
    gauges, strips, cost = part.gauges, part.least_strips(demand), 0.0
    for steel in np.unique(part.orders.steels[gauges.always_rolled]):
        orders = np.flatnonzero(gauges.always_rolled & (part.orders.steels == steel))
        counts = list(map(int, strips[orders]))
        coils = part.rules.fewest_intermediates(part.orders.widths[orders].tolist(), counts)
        nearest = orders[[gauges.spans[orders, 1].argmin()]]
        passes = gauges.passes(gauges.spans[nearest[0], 1], nearest)[0]
        cost += coils * passes * part.plant.rolling_cost
    return cost


def cost_step(part: PlantPart) -> float:
    """Return a figure of which every plan's cost of steel and rolling is a multiple, or 0."""
    if part.partial or part.kinds.refunding or (part.prices.missing + part.prices.filler).any():
        return 0.0
    costs = np.append(part.kinds.costs, part.plant.rolling_cost * part.gauges.rollable.any()) * 1000
    thousandths = np.rint(costs)
    inexact = np.abs(costs - thousandths) > rounding_margin(0, 1) * thousandths
    if costs.max() > 2**53 or inexact.any():
        return 0.0
    return int(np.gcd.reduce(thousandths.astype(np.int64))) / 1000


def least_setups(part: PlantPart, demand: Floats) -> int:
    """Return a bound on the set-ups, from the widths that only one gauge gives, and only free."""
    wanted = demand > 0
    if not wanted.any() or not part.plant.edge_trim:
        # With no trim the last strip needs no knife, so one setting can give many widths.
        return int(wanted.any())
    # Each such width must stand in some first cut of its gauge.
    sizes: dict[int, set[int]] = {}
    first, rolled, _ = part.gauges.spans.T
    for order in np.flatnonzero(wanted & ~part.gauges.rollable & (rolled - first == 1)).tolist():
        sizes.setdefault(int(first[order]), set()).add(int(part.orders.widths[order]))
    room, pieces = int(part.kinds.rooms.max()), part.rules.max_pieces
    needs = (max(Fraction(sum(s), room), Fraction(len(s), pieces)) for s in sizes.values())
    return max(1, sum(map(math.ceil, needs)))
