"""What a report says about a solution or a plan, whether it is then set as text or as HTML."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import groupby

from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import Cell, Spelt
from ckp.report.cutting.cuts import Cutter, Listing, ShownPattern, with_details
from ckp.report.cutting.wording import PLAIN, Wording
from ckp.solution import Solution
from ckp.widths.job import Stock
from ckp.widths.plan import Pattern, Plan

Figures = list[tuple[str, Cell]]


def solution_figures(solution: Solution) -> Figures:
    gap = (solution.bound - solution.value) / solution.bound if solution.bound > 0 else 0.0
    return [
        ("value", solution.value),
        ("bound", solution.bound),
        ("gap", _gap(gap, solution)),
        ("compartment cost", solution.cost),
        ("waste", _share(solution.waste, solution._instance.capacity)),
    ]


def solution_cut(solution: Solution) -> ShownPattern:
    instance = solution._instance
    return Cutter(instance).cut("Solution", Stock("all", instance.capacity), *solution._named())


def plan_figures(plan: Plan, wording: Wording = PLAIN) -> Figures:
    """The stock used is as wide as the items, the waste and the leftovers together."""
    kinds, leftovers = {stock.name: stock for stock in plan.job.stock}, plan.leftovers
    whole = sum(p.repeat * kinds[p.stock].width for p in plan.patterns)
    kerf = sum(p.repeat * _cuts(p) * to_micro(kinds[p.stock].kerf) for p in plan.patterns)
    kept = sum(leftover.count * to_micro(leftover.width) for leftover in leftovers)
    credit = sum(leftover.count * leftover.value for leftover in leftovers)
    optional: Figures = [
        ("of which kerf", kerf and _share(from_micro(kerf), whole, wording)),
        ("leftovers", kept and _share(from_micro(kept), whole, wording)),
        ("leftover credit", _money(credit, wording)),
        ("set-up cost", len(plan.patterns) * plan.job.setup_cost),
        ("pieces not made", sum(plan.unmet.values())),
    ]
    used = sum(pattern.repeat for pattern in plan.patterns)
    return [
        ("cost", _money(plan.cost, wording)),
        ("bound", _money(plan.bound, wording, round if plan.optimal else math.floor)),
        ("gap", _gap(plan.gap, plan)),
        ("bars used" if wording.by_length else "stock used", used),
        ("patterns", len(plan.patterns)),
        ("waste", _share(plan.waste, whole, wording)),
        *(figure for figure in optional if figure[1]),
    ]


def _money(cost: float, wording: Wording, rounded: Callable[[float], int] = round) -> float:
    """A cutting list's costs are prices, and are shown to the cent."""
    if not wording.by_length or cost < 1 or cost == int(cost):
        return cost
    cents = rounded(round(100 * cost, 6)) / 100
    return Spelt(cost, f"{cents:,.2f}")


def _cuts(pattern: Pattern) -> int:
    """There is one between each two neighbours, whichever level they are on."""
    inside = sum(sum(compartment.items.values()) for compartment in pattern.compartments)
    return inside + sum(pattern.free_items.values()) + bool(pattern.leftover) - 1


def plan_cuts(plan: Plan, wording: Wording = PLAIN) -> Iterable[ShownPattern]:
    kinds = {stock.name: stock for stock in plan.job.stock}
    cutter = Cutter(plan.job, wording)
    for place, pattern in enumerate(plan.patterns, 1):
        stock = kinds[pattern.stock]
        name = wording.stock if stock.name == "stock" else stock.name
        title = (
            f"Pattern {place}: {pattern.repeat:,} × {name}, "
            f"{wording.size} {wording.text(stock.width)}, "
            f"waste {_share(pattern.waste, stock.width, wording)}"
        )
        if pattern.leftover:
            title += f", leftover {wording.text(pattern.leftover)}"
        runs = [(same, len(list(run))) for same, run in groupby(pattern.compartments)]
        yield cutter.cut(title, stock, runs, pattern.free_items, kept=pattern.leftover > 0)


def stock_table(plan: Plan, wording: Wording = PLAIN) -> Listing:
    used: Counter[str] = Counter()
    for pattern in plan.patterns:
        used[pattern.stock] += pattern.repeat
    rows: list[tuple[Cell, ...]] = [
        (
            s.name,
            s.material,
            wording.cell(s.width),
            wording.cell(s.kerf) or None,
            used[s.name],
            "no limit" if s.available is None else s.available,
        )
        for s in plan.job.stock
    ]
    header = (wording.stock, "material", wording.size, "kerf", "used", "available")
    return _pruned(Listing(header, rows))


def item_table(
    plan: Plan, wording: Wording = PLAIN, *, surplus_only: bool = False, every: bool = False
) -> Listing:
    """With the items' details for the shop, or with `every` one."""
    made = plan.made
    items = [item for item in plan.job.items if not surplus_only or made[item.name] > item.demand]
    rows: list[tuple[Cell, ...]] = [
        (i.name, i.material, i.group, wording.cell(i.width), i.demand, made[i.name]) for i in items
    ]
    header = (wording.item, "material", "group", wording.size, "demand", "made")
    table = _pruned(Listing(header, rows), *["group"] * wording.by_length)
    return with_details(table, [item.name for item in items], wording, every=every)


def unmet_table(plan: Plan, wording: Wording = PLAIN) -> Listing:
    unmet = plan.unmet
    rows: list[tuple[Cell, ...]] = [
        (item.name, item.material, wording.cell(item.width), item.demand, unmet[item.name])
        for item in plan.job.items
        if item.name in unmet
    ]
    return _pruned(Listing((wording.item, "material", wording.size, "demand", "missing"), rows))


def leftover_table(plan: Plan, wording: Wording = PLAIN) -> Listing:
    return Listing(
        (wording.stock, wording.size, "count", "value each"),
        [
            (e.stock, wording.cell(e.width), e.count, _money(e.value, wording))
            for e in plan.leftovers
        ],
    )


def _pruned(table: Listing, *more: str) -> Listing:
    """Without the columns for material and kerf, and any more, where they are empty."""
    kept = [
        place
        for place, name in enumerate(table.header)
        if name not in ("material", "kerf", *more) or any(row[place] for row in table.rows)
    ]
    header = tuple(table.header[place] for place in kept)
    return Listing(header, [tuple(row[place] for place in kept) for row in table.rows])


def _gap(gap: float, result: Solution | Plan) -> str:
    if result.optimal:
        return "0% (optimal)"
    if isinstance(result, Plan) and result.partial:
        return f"{gap:.2%} (not proven{'; interrupted' if result.interrupted else ''})"
    share = f"{gap:.2%}" if gap >= 0.0001 else "under 0.01%"
    return f"{share} (interrupted)" if result.interrupted else share


def _share(part: float, whole: float, wording: Wording = PLAIN) -> str:
    return f"{wording.text(part)} ({part / (whole or 1):.1%})"
