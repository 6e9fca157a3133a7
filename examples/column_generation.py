"""The LP bound of a cutting job: highspy is the master, and ckp prices the columns."""

import highspy
import numpy as np

import ckp

STOCK_COST = 1200
demand = np.array([40, 25, 60, 30, 18])
instance = ckp.Instance.from_arrays(
    capacity=1200,
    widths=[96, 150, 73, 204, 310],
    values=np.zeros(5),
    limits=demand,
    group_index=[0, 0, 1, 1, -1],
    groups=[
        ckp.Group("1.5 mm", cost=40, min_width=154, max_width=456, loss=12, pad=True),
        ckp.Group("1.2 mm", cost=65, min_width=154, max_width=456, loss=12, pad=True),
    ],
)
pricer = ckp.Pricer(instance)

master = highspy.Highs()
master.silent()
for amount in demand:
    master.addRow(amount, highspy.kHighsInf, 0, [], [])


def add_column(solution: ckp.Solution) -> None:
    rows = np.flatnonzero(solution.counts)
    cost = STOCK_COST + solution.cost
    master.addCol(cost, 0, highspy.kHighsInf, len(rows), rows, solution.counts[rows])


# One pattern for each item makes the first LP feasible.
for values in 1000 * np.eye(len(demand)):
    add_column(pricer.price(values))

while True:
    master.run()
    duals = master.getSolution().row_dual
    # A column pays if its value, which is net of its compartments' costs, exceeds the stock's.
    columns = pricer.columns(duals, threshold=STOCK_COST + 1e-6, count=5)
    if not columns:
        break
    for solution in columns:
        add_column(solution)

print(f"LP bound: {master.getObjectiveValue():.2f}")
