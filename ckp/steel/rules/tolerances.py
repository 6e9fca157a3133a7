"""The tolerances of the slitting planner's sums and proofs, each with its reason."""

from ckp.mip.model import Tolerances

# Quantities are doubles. One that misses an end of its window by this share still meets it.
SLACK = 1e-7
# A length of coil that is only rounding.
NEGLIGIBLE = SLACK / 100
# A bound within this share of a plan's cost proves it. The bound allows for SLACK, and the plan
# need not have used it.
PROVEN = 4 * SLACK
# Rows are scaled to about 1, so HiGHS's quantities are well within SLACK of their windows. With a
# smaller tolerance for counts, it meets numerical trouble.
TOLERANCES = Tolerances(primal=1e-9, whole=1e-8)
