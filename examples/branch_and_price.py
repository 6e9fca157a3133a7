"""A whole branch-and-price in PySCIPOpt, with Ryan and Foster's branching and ckp as the pricer.

Each item is wanted once, so the master is a set partitioning problem. If its LP is fractional,
some two items share a pattern a fractional number of times. One child keeps them together, and
the other apart.
"""

import itertools
from collections import Counter

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT

import ckp

STOCK_COST = 1200
TOLERANCE = 1e-6
sizes = {"min_width": 154, "max_width": 456, "loss": 12, "pad": True}
groups = [ckp.Group("1.5 mm", cost=40, **sizes), ckp.Group("1.2 mm", cost=65, **sizes)]
widths = [96, 150, 188, 231, 270, 73, 204, 222, 301, 310, 415, 522]
group_index = [0, 0, 0, 0, 0, 1, 1, 1, 1, -1, -1, -1]
instance = ckp.Instance.from_arrays(
    1200, widths, np.zeros(12), np.ones(12), groups=groups, group_index=group_index
)

Pair = tuple[int, int]
patterns: list[tuple[pyscipopt.Variable, set[int]]] = []
# The pricer's keywords at each node of the tree, by the node's number.
rules: dict[int, dict[str, list[Pair]]] = {1: {"apart": [], "together": []}}


class PatternPricer(pyscipopt.Pricer):
    def __init__(self, rows: list[pyscipopt.Constraint]) -> None:
        self.pricer = ckp.Pricer(instance)
        self.rows = rows
        self.root_bound = 0.0

    def pricerinit(self) -> None:
        self.rows = [self.model.getTransformedCons(row) for row in self.rows]

    def pricerredcost(self) -> dict[str, object]:
        node = self.model.getCurrentNode().getNumber()
        if node == 1:
            self.root_bound = self.model.getLPObjVal()
        duals = [self.model.getDualsolLinear(row) for row in self.rows]
        return self.add(self.pricer.columns(duals, STOCK_COST + TOLERANCE, **rules[node]))

    def pricerfarkas(self) -> dict[str, object]:
        """While the LP is infeasible, any column along the ray helps, whatever it costs."""
        here = rules[self.model.getCurrentNode().getNumber()]
        ray = [self.model.getDualfarkasLinear(row) for row in self.rows]
        return self.add(self.pricer.columns(ray, TOLERANCE, costs=np.zeros(len(groups)), **here))

    def add(self, columns: list[ckp.Solution]) -> dict[str, object]:
        prices = {group.name: group.cost for group in groups}
        for solution in columns:
            cost = STOCK_COST + sum(prices[c.group] for c in solution.compartments)
            variable = self.model.addVar(vtype="I", obj=cost, pricedVar=True)
            items = set(np.flatnonzero(solution.counts).tolist())
            for item in items:
                self.model.addConsCoeff(self.rows[item], variable, 1)
            patterns.append((variable, items))
        return {"result": SCIP_RESULT.SUCCESS}


class RyanFoster(pyscipopt.Branchrule):
    def branchexeclp(self, allowaddcons: bool) -> dict[str, object]:
        shared: Counter[Pair] = Counter()
        for variable, items in patterns:
            for pair in itertools.combinations(sorted(items), 2):
                shared[pair] += variable.getLPSol()
        pair = min(shared, key=lambda pair: abs(shared[pair] - 0.5))
        if not TOLERANCE < shared[pair] < 1 - TOLERANCE:
            # Only copies of one pattern share a fraction, and SCIP may branch on those itself.
            return {"result": SCIP_RESULT.DIDNOTRUN}
        here = rules[self.model.getCurrentNode().getNumber()]
        for rule in ("together", "apart"):
            child = self.model.createChild(0, self.model.getLocalEstimate())
            rules[child.getNumber()] = here | {rule: [*here[rule], pair]}
        return {"result": SCIP_RESULT.BRANCHED}


class Enforcer(pyscipopt.Eventhdlr):
    """On entering a node, closes the patterns that break its rules."""

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.NODEFOCUSED, self)

    def eventexec(self, event: pyscipopt.scip.Event) -> None:
        node = event.getNode()
        if node.getNumber() not in rules:
            rules[node.getNumber()] = rules[node.getParent().getNumber()]
        here = rules[node.getNumber()]
        for variable, items in patterns:
            if any(i in items and j in items for i, j in here["apart"]) or any(
                (i in items) != (j in items) for i, j in here["together"]
            ):
                self.model.chgVarUb(variable, 0)


model = pyscipopt.Model()
model.hideOutput()
model.setPresolve(SCIP_PARAMSETTING.OFF)
model.setSeparating(SCIP_PARAMSETTING.OFF)
model.disablePropagation()
pricer = PatternPricer([model.addCons(pyscipopt.Expr() == 1, modifiable=True) for _ in widths])
model.includePricer(pricer, "patterns", "compartmentalized knapsacks")
model.includeBranchrule(RyanFoster(), "ryan-foster", "pairs of items", 10**7, -1, 1.0)
model.includeEventhdlr(Enforcer(), "enforcer", "closes patterns that break a node's rules")
model.optimize()

print(f"LP bound: {pricer.root_bound:.2f}")
print(f"{model.getStatus()}: {model.getObjVal():.2f}, in {model.getNNodes()} nodes")
