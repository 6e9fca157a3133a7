"""The LP bound of a cutting job, with ckp as a PySCIPOpt pricer plug-in."""

import numpy as np
import pyscipopt

import ckp

STOCK_COST = 1200
demand = [40, 25, 60, 30, 18]
rules = {"min_width": 154, "max_width": 456, "loss": 12, "pad": True}
groups = [ckp.Group("1.5 mm", cost=40, **rules), ckp.Group("1.2 mm", cost=65, **rules)]
widths, group_index = [96, 150, 73, 204, 310], [0, 0, 1, 1, -1]


class PatternPricer(pyscipopt.Pricer):
    def __init__(self, instance: ckp.Instance, rows: list[pyscipopt.Constraint]) -> None:
        self.pricer = ckp.Pricer(instance)
        self.rows = rows

    def pricerinit(self) -> None:
        self.rows = [self.model.getTransformedCons(row) for row in self.rows]

    def pricerredcost(self) -> dict[str, object]:
        duals = [self.model.getDualsolLinear(row) for row in self.rows]
        return self.add(self.pricer.columns(duals, threshold=STOCK_COST + 1e-6))

    def pricerfarkas(self) -> dict[str, object]:
        """While the LP is infeasible, any column along the ray helps, whatever it costs."""
        ray = [self.model.getDualfarkasLinear(row) for row in self.rows]
        return self.add(self.pricer.columns(ray, threshold=1e-6, costs=np.zeros(len(groups))))

    def add(self, columns: list[ckp.Solution]) -> dict[str, object]:
        prices = {group.name: group.cost for group in groups}
        for solution in columns:
            cost = STOCK_COST + sum(prices[c.group] for c in solution.compartments)
            variable = self.model.addVar(obj=cost, pricedVar=True)
            for row, count in zip(self.rows, solution.counts.tolist(), strict=True):
                if count:
                    self.model.addConsCoeff(row, variable, count)
        return {"result": pyscipopt.SCIP_RESULT.SUCCESS}


model = pyscipopt.Model()
model.hideOutput()
model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
rows = [model.addCons(pyscipopt.Expr() >= amount, modifiable=True) for amount in demand]
instance = ckp.Instance.from_arrays(
    1200, widths, np.zeros(5), demand, groups=groups, group_index=group_index
)
model.includePricer(PatternPricer(instance, rows), "patterns", "compartmentalized knapsacks")
model.optimize()

print(f"LP bound: {model.getObjVal():.2f}")
