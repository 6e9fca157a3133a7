"""Every tolerance of the plan search, with its reason. Widths have none: they are integers.

The rounding of sums is not here. Each has its own margin, from `rounding_margin`.
"""

# `optimal` promises that no plan is cheaper by a share of 1e-9. The tolerances below nest inside
# that: the pricer may miss the best pattern by a share of 2e-10, column generation ends when its
# bound is a little further than that from its value, and the tree is left the rest.
PRICING_GAP = 2.1e-10
LP_GAP = 2.5e-10
OPTIMAL_GAP = 9e-10
# A tree's bound may lie right at that gap, and the plan's cost is then added up once more.
REPORTED_GAP = 9.5e-10
PROMISED_GAP = 1e-9
# Two plans whose costs differ by this share differ only in how those were added up.
SAME_COST = 1e-13

# HiGHS's tolerances are absolute, and it sees costs in units of the dearest stock. These are the
# tightest that it takes. A column enters only if HiGHS is sure to see that it pays.
DUAL_FEASIBILITY = 1e-10
PRIMAL_FEASIBILITY = 1e-9
LEAST_GAIN = 2 * DUAL_FEASIBILITY
# An artificial column above this is in use, and not noise of the size of PRIMAL_FEASIBILITY.
LEAST_SHORTFALL = 10 * PRIMAL_FEASIBILITY
# Reduced costs, and bounds in phase one, mean something only well beyond the LP's noise.
CLEAR_MARGIN = 1e-7
# A count of an LP this near a whole number is whole. It is HiGHS's own integrality tolerance.
WHOLE = 1e-6
# An item is worth cutting even where stock costs nothing: this, in units of the dearest stock.
LEAST_WORTH = 1e-6
# A pattern this near to paying at smoothed duals is tried at the LP's own, for it often pays there.
NEAR_TIE = 1e-6
