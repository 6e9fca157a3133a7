"""Every random check. Each takes a seed, and returns what went wrong."""

from collections.abc import Callable
from typing import NamedTuple

from tests import brute_rules
from tests.soak import cut_short, knapsacks, loads, plans, plants, sheet_plans, sheets, weeks


class Check(NamedTuple):
    run: Callable[[int], list[str]]
    share: float  # of a soak's time
    tested: int  # the seeds from 0 that pytest runs


CHECKS = {
    "brute-force": Check(knapsacks.brute_force, 1, 500),
    "rules": Check(brute_rules.faults, 1.5, 300),
    "negative-costs": Check(knapsacks.negative_costs, 1, 100),
    "max-waste": Check(knapsacks.max_waste, 1, 100),
    "node-rules": Check(knapsacks.node_rules, 2, 60),
    "gaps": Check(knapsacks.gaps, 1, 150),
    "like-calls": Check(knapsacks.like_calls, 3, 25),
    "invariants": Check(knapsacks.invariants, 2, 60),
    "planted-rules": Check(knapsacks.planted_rules, 2, 60),
    "harmless-rule": Check(knapsacks.harmless_rule, 0.5, 40),
    "cancelling": Check(knapsacks.cancelling, 0.5, 100),
    "many-columns": Check(knapsacks.many_columns, 0.5, 100),
    "full-memory": Check(knapsacks.full_memory, 0.5, 1),
    "clock": Check(cut_short.clock, 1, 30),
    "memory-limit": Check(cut_short.memory_limit, 1, 30),
    "moving-buffers": Check(cut_short.moving_buffers, 1, 100),
    "allocation": Check(cut_short.allocation, 1, 30),
    "tiny-sheets": Check(sheets.brute_force, 2, 150),
    "planted-sheets": Check(sheets.planted_sheets, 2, 40),
    "sheet-clock": Check(sheets.sheet_clock, 1, 10),
    "sheet-memory": Check(sheets.sheet_memory, 1, 10),
    "sheet-buffers": Check(sheets.sheet_buffers, 0.5, 20),
    "tiny-sheet-jobs": Check(sheet_plans.tiny_jobs, 2, 40),
    "planted-sheet-jobs": Check(sheet_plans.planted_jobs, 2, 6),
    "sheet-repacking": Check(sheet_plans.repacking_cut_short, 1, 10),
    "tiny-containers": Check(loads.tiny_containers, 2, 100),
    "planted-loads": Check(loads.planted_loads, 2, 40),
    "load-clock": Check(loads.load_clock, 1, 10),
    "threaded-loads": Check(loads.threaded_loads, 1, 4),
    "tiny-fleets": Check(loads.tiny_fleets, 1.5, 40),
    "planted-fleets": Check(loads.planted_fleets, 2, 8),
    "small-plans": Check(plans.small_plans, 1.5, 60),
    "tied-plans": Check(plans.tied_plans, 0.5, 60),
    "cluster-bounds": Check(plans.cluster_bounds, 0.5, 40),
    "merged-items": Check(plans.merged_items, 0.5, 300),
    "tree-alone": Check(plans.tree_alone, 1, 0),
    "plan-clock": Check(plans.plan_clock, 1, 4),
    "plan-interrupt": Check(plans.plan_interrupt, 1.5, 16),
    "planted-plans": Check(plans.planted_plans, 2, 12),
    "threaded-plans": Check(plans.threaded_plans, 3, 10),
    "trade-plans": Check(plans.trade_plans, 2, 2),
    "plan-deadline": Check(plans.plan_deadline, 0.5, 0),
    "tiny-plants": Check(plants.tiny_plants, 1.5, 10),
    "tiny-shops": Check(plants.tiny_shops, 3, 20),
    "round-plants": Check(plants.round_plants, 3, 40),
    "extreme-plants": Check(plants.extreme_plants, 1.5, 10),
    "replanned-plants": Check(plants.replanned_plants, 2, 6),
    "worked-plants": Check(weeks.worked_plants, 2, 6),
    "plant-clock": Check(plants.plant_clock, 1, 2),
    "planted-plants": Check(plants.planted_plants, 2, 6),
    "threaded-plants": Check(plants.threaded_plants, 1.5, 4),
    "overbooked-plants": Check(plants.overbooked_plants, 1.5, 4),
}
