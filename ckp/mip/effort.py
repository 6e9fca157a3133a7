"""The work that HiGHS's runs count for, fitted to their times on the benchmarks' programs."""

MODEL = 300e-6
CHANGE, RANGE = 100e-6, 5e-6  # of any size; of one row's ends
SINGLE_COLUMN = 20e-6
LP_RUN, LP_LINE, LP_ENTRY = 200e-6, 1e-6, 0.04e-6
ITERATION, ITERATION_ROW, ITERATION_ENTRY = 6e-6, 0.2e-6, 0.003e-6
MIP_RUN, MIP_ENTRY = 2e-3, 2e-6
# HiGHS steps through up to so many values of each integer column, without a look at its limits.
VALUES_A_COLUMN, MIP_VALUE = 1024, 2.5e-6
# Its first looks lie between the root's rounds of cuts, and the later ones between nodes.
MIP_LOOK, ROOT_LOOKS, ROOT_LOOK_ENTRY, NODE_LOOK_ENTRY = 150e-6, 100, 0.8e-6, 0.3e-6


def lp_run(rows: int, columns: int, entries: int) -> float:
    """Return the work of starting an LP and reading its solution, without its iterations."""
    return LP_RUN + LP_LINE * (rows + columns) + LP_ENTRY * entries


def iteration(rows: int, columns: int, entries: int) -> float:
    return ITERATION + ITERATION_ROW * rows + ITERATION_ENTRY * (entries + columns)


def mip_run(entries: int, values: float) -> float:
    """Return the work that an integer program takes before it can be stopped."""
    return MIP_RUN + MIP_ENTRY * entries + MIP_VALUE * values


def mip_look(entries: int, earlier_looks: int) -> float:
    """Return an integer program's work from one look at its limits to the next."""
    return MIP_LOOK + entries * (ROOT_LOOK_ENTRY if earlier_looks < ROOT_LOOKS else NODE_LOOK_ENTRY)
