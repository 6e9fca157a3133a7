"""An independent check of a slitting plan's JSON, in exact arithmetic. It uses no rule of ckp's."""

import math
from collections import Counter
from fractions import Fraction

# Only weights and run lengths, which the plan holds as doubles, get this allowance.
TOLERANCE = Fraction(2, 10**7)


def exact(number):
    return Fraction(str(number))


def check(plan, orders, coils, plant, *, partial=False, setup_cost=0):
    """Raise AssertionError at the first rule that the plan breaks or figure that it misstates."""
    order_of = {order.name: order for order in orders}
    coil_of = {coil.name: coil for coil in coils}
    lengths, kg, strips, sums = Counter(), Counter(), Counter(), Counter()
    setups, second_setups = [], set()
    for pattern in plan["patterns"]:
        coil, length = coil_of[pattern["coil"]], exact(pattern["coils"])
        assert length > 0 and (partial or length.denominator == 1), "run length"
        lengths[coil.name] += length
        per_mm = length * exact(coil.kg) / exact(coil.width)
        widths, passes = _check_pattern(pattern, coil, order_of, plant)
        for key, width in widths.items():
            sums[key] += per_mm * width
        for counts in [pattern["free_strips"], *(i["strips"] for i in pattern["intermediates"])]:
            for name, count in counts.items():
                strips[name] += length * count
                kg[name] += per_mm * count * exact(order_of[name].width)
        steel = exact(coil.kg) * exact(coil.cost_per_kg)
        sums["cost"] += length * (steel + passes * exact(plant.rolling_cost))
        sums["machine_minutes"] += length * exact(plant.coil_minutes)
        if plant.min_leftover and exact(pattern["leftover"]) >= exact(plant.min_leftover):
            usable = per_mm * exact(pattern["leftover"])
            sums["usable_leftover_kg"] += usable
            sums["cost"] -= usable * exact(coil.cost_per_kg) * exact(plant.leftover_share)
        setups.append((_grade(coil), coil.thickness, tuple(pattern["knives"])))
        second_setups |= {(i["thicknesses"][-1], *i["knives"]) for i in pattern["intermediates"]}
    sums["cost"] += len(set(setups)) * exact(setup_cost)
    sums["machine_minutes"] += len(set(setups)) * exact(plant.setup_minutes)
    assert plan["second_cut_setups"] == len(second_setups), "second_cut_setups"
    for coil, stated in zip(coils, plan["coils"], strict=True):
        used = math.ceil(lengths[coil.name] * (1 - TOLERANCE))
        assert stated["used"] == used <= coil.count, "stock"
        sums["coils_used"] += used
        sums["coils_kg"] += used * exact(coil.kg)
        sums["returned_kg"] += (used - lengths[coil.name]) * exact(coil.kg)
    sums["strips_kg"] = sum(kg.values())
    _check_orders(plan, orders, kg, strips)
    _check_figures(plan, sums)
    _check_run_list(plan, setups)
    _check_remaining_stock(plan, coils, sums)


def _check_pattern(pattern, coil, order_of, plant):
    def strip_widths(counts):
        for name, count in counts.items():
            assert isinstance(count, int) and count > 0, "count"
            assert _grade(order_of[name]) == _grade(coil), "grade"
            yield from [exact(order_of[name].width)] * count

    trim, loss = exact(plant.edge_trim), exact(plant.intermediate_loss)
    totals, pieces, passes = Counter(scrap_kg=2 * trim), [], 0
    for intermediate in pattern["intermediates"]:
        inner = list(strip_widths(intermediate["strips"]))
        width = max(sum(inner) + loss, exact(plant.mill_min))
        padding = width - loss - sum(inner)
        assert exact(intermediate["width"]) == width <= exact(plant.mill_max), "mill width"
        assert exact(intermediate["padding"]) == padding, "padding"
        assert 0 < len(inner) <= (plant.max_strips or math.inf), "second cut's knife limit"
        _check_knives(intermediate["knives"], loss / 2, inner, width)
        thicknesses = {order_of[name].thickness for name in intermediate["strips"]}
        assert thicknesses == {intermediate["thicknesses"][-1]}, "one thickness"
        passes += _check_rolling([coil.thickness, *intermediate["thicknesses"]], plant)
        pieces.append(width)
        totals.update(scrap_kg=loss, leftover_kg=padding, rolled_kg=width, annealed_kg=sum(inner))
    for name in pattern["free_strips"]:
        assert order_of[name].thickness == coil.thickness, "a free strip's thickness"
    pieces += strip_widths(pattern["free_strips"])
    leftover = exact(coil.width) - 2 * trim - sum(pieces)
    assert exact(pattern["leftover"]) == leftover >= 0, "coil width"
    assert 0 < len(pieces) <= (plant.max_pieces or math.inf), "first cut's knife limit"
    _check_knives(pattern["knives"], trim, pieces, exact(coil.width))
    totals["leftover_kg"] += leftover
    return totals, passes


def _grade(record):
    return "".join(filter(str.isalnum, record.grade or "")).upper()


def _check_knives(knives, edge, widths, whole):
    sides = [edge + sum(widths[:done]) for done in range(len(widths) + 1)]
    assert list(map(exact, knives)) == [at for at in sides if at not in (0, whole)], "knives"


def _check_rolling(thicknesses, plant):
    steps = list(map(exact, thicknesses))
    passes, left = len(steps) - 1, steps[-1] / steps[0]
    kept = 1 - exact(plant.pass_reduction) / 100
    assert 1 - exact(plant.total_reduction) / 100 <= left < 1, "reach"
    assert kept**passes <= left < kept ** (passes - 1), "number of passes"
    for done in range(passes):
        assert steps[done] * kept - Fraction(1, 10**6) <= steps[done + 1] < steps[done], "a pass"
    return passes


def _check_orders(plan, orders, kg, strips):
    for order, stated in zip(orders, plan["orders"], strict=True):
        made = strips[order.name] if order.strips else kg[order.name]
        ordered = exact(order.strips or order.kg)
        least = ordered * (100 - exact(order.under)) / 100
        most = ordered * (100 + exact(order.over)) / 100
        least, most = exact(order.min_kg or least), exact(order.max_kg or most)
        if order.strips:
            least, most = math.ceil(least), math.floor(most)
        assert (stated["name"], stated["ordered_kg"]) == (order.name, order.kg), "order"
        assert abs(exact(stated["produced_kg"]) - kg[order.name]) <= TOLERANCE * kg[order.name]
        assert made <= most * (1 + TOLERANCE), "upper tolerance"
        if stated["met"]:
            assert made >= least * (1 - TOLERANCE), "lower tolerance"
        else:
            assert made < least and stated["reason"], "an unmet order"
    unmet = [order["name"] for order in plan["orders"] if not order["met"]]
    assert [order["name"] for order in plan["unmet"]] == unmet, "the list of unmet orders"


def _check_figures(plan, sums):
    allowance = TOLERANCE * sums["coils_kg"]
    parts = ["strips_kg", "scrap_kg", "leftover_kg", "returned_kg"]
    for key in [*parts, "coils_kg", "rolled_kg", "annealed_kg", "usable_leftover_kg"]:
        assert abs(exact(plan[key]) - sums[key]) <= allowance, key
    assert sum(sums[key] for key in parts) == sums["coils_kg"], "mass balance"
    assert plan["coils_used"] == sums["coils_used"], "coils_used"
    for key in ("cost", "machine_minutes"):
        assert math.isclose(plan[key], sums[key], rel_tol=TOLERANCE, abs_tol=1e-6), key
    consumed = sums["coils_kg"] - sums["returned_kg"]
    assert math.isclose(plan["material_yield"] * consumed, sums["strips_kg"], rel_tol=TOLERANCE)
    assert 0 <= plan["bound"] <= plan["cost"], "bound"


def _check_run_list(plan, setups):
    """Each set-up is listed once, with all its patterns, and these follow each other."""
    listed = plan["run_list"]
    assert plan["setups"] == len(listed) == len(set(setups)), "setups"
    assert [p for setup in listed for p in setup["patterns"]] == list(range(len(setups))), "order"
    standing = set()
    for setup in listed:
        ((_, thickness, knives),) = {setups[place] for place in setup["patterns"]}
        assert (setup["thickness"], tuple(setup["knives"])) == (thickness, knives), "run list"
        assert setup["knives_moved"] == len(set(knives) - standing), "knives moved"
        standing = set(knives)


def _check_remaining_stock(plan, coils, sums):
    def weight(rows):
        return sum(row["count"] * exact(row["kg"]) for row in rows)

    remaining, before = plan["remaining_stock"], sum(c.count * exact(c.kg) for c in coils)
    gone = sums["coils_kg"] - sums["returned_kg"] - sums["usable_leftover_kg"]
    assert abs(weight(remaining) + gone - before) <= TOLERANCE * before, "remaining stock"
    assert abs(weight(plan["leftovers"]) - sums["usable_leftover_kg"]) <= TOLERANCE * before
    assert len({row["name"] for row in remaining}) == len(remaining), "names in stock"
