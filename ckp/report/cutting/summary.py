"""What a report says about a solution or a plan, whether it is then set as text or as HTML."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import Cell, number
from ckp.planning.job import Stock
from ckp.planning.result import Pattern, Plan
from ckp.report.cutting.cuts import Cut, Cutter, Listing
from ckp.solution import Solution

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


def solution_cut(solution: Solution) -> Cut:
    instance = solution._instance
    return Cutter(instance).cut("Solution", Stock("all", instance.capacity), *solution._named())


def plan_figures(plan: Plan) -> Figures:
    """The stock used is as wide as the items, the waste and the leftovers together."""
    kinds, leftovers = {stock.name: stock for stock in plan.job.stock}, plan.leftovers
    whole = sum(p.repeat * kinds[p.stock].width for p in plan.patterns)
    kerf = sum(p.repeat * _cuts(p) * to_micro(kinds[p.stock].kerf) for p in plan.patterns)
    kept = sum(leftover.count * to_micro(leftover.width) for leftover in leftovers)
    optional: Figures = [
        ("of which kerf", kerf and _share(from_micro(kerf), whole)),
        ("leftovers", kept and _share(from_micro(kept), whole)),
        ("leftover credit", sum(leftover.count * leftover.value for leftover in leftovers)),
        ("set-up cost", len(plan.patterns) * plan.job.setup_cost),
        ("pieces not made", sum(plan.unmet.values())),
    ]
    return [
        ("cost", plan.cost),
        ("bound", plan.bound),
        ("gap", _gap(plan.gap, plan)),
        ("stock used", sum(pattern.repeat for pattern in plan.patterns)),
        ("patterns", len(plan.patterns)),
        ("waste", _share(plan.waste, whole)),
        *(figure for figure in optional if figure[1]),
    ]


def _cuts(pattern: Pattern) -> int:
    """There is one between each two neighbours, whichever level they are on."""
    inside = sum(sum(compartment.items.values()) for compartment in pattern.compartments)
    return inside + sum(pattern.free_items.values()) + bool(pattern.leftover) - 1


def plan_cuts(plan: Plan) -> Iterable[Cut]:
    kinds = {stock.name: stock for stock in plan.job.stock}
    cutter = Cutter(plan.job)
    for place, pattern in enumerate(plan.patterns, 1):
        stock = kinds[pattern.stock]
        title = (
            f"Pattern {place}: {pattern.repeat:,} × {stock.name}, width {number(stock.width)}, "
            f"waste {_share(pattern.waste, stock.width)}"
        )
        if pattern.leftover:
            title += f", leftover {number(pattern.leftover)}"
        runs = [(same, len(list(run))) for same, run in groupby(pattern.compartments)]
        yield cutter.cut(title, stock, runs, pattern.free_items, kept=pattern.leftover > 0)


def stock_table(plan: Plan) -> Listing:
    used: Counter[str] = Counter()
    for pattern in plan.patterns:
        used[pattern.stock] += pattern.repeat
    rows: list[tuple[Cell, ...]] = [
        (
            s.name,
            s.material,
            s.width,
            s.kerf or None,
            used[s.name],
            "no limit" if s.available is None else s.available,
        )
        for s in plan.job.stock
    ]
    return _pruned(Listing(("stock", "material", "width", "kerf", "used", "available"), rows))


def item_table(plan: Plan, *, surplus_only: bool = False) -> Listing:
    made = plan.made
    rows: list[tuple[Cell, ...]] = [
        (item.name, item.material, item.group, item.width, item.demand, made[item.name])
        for item in plan.job.items
        if not surplus_only or made[item.name] > item.demand
    ]
    return _pruned(Listing(("item", "material", "group", "width", "demand", "made"), rows))


def unmet_table(plan: Plan) -> Listing:
    unmet = plan.unmet
    rows: list[tuple[Cell, ...]] = [
        (item.name, item.material, item.width, item.demand, unmet[item.name])
        for item in plan.job.items
        if item.name in unmet
    ]
    return _pruned(Listing(("item", "material", "width", "demand", "missing"), rows))


def leftover_table(plan: Plan) -> Listing:
    return Listing(
        ("stock", "width", "count", "value each"),
        [(each.stock, each.width, each.count, each.value) for each in plan.leftovers],
    )


def _pruned(table: Listing) -> Listing:
    """Without the columns for material and kerf, where they are empty."""
    kept = [
        place
        for place, name in enumerate(table.header)
        if name not in ("material", "kerf") or any(row[place] for row in table.rows)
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


def _share(part: float, whole: float) -> str:
    return f"{number(part)} ({part / (whole or 1):.1%})"
