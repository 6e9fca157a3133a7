"""Tables that compare the methods."""

from collections.abc import Mapping, Sequence

from ckp.base.terminal import table
from ckp.solution import Solution
from ckp.sweep.summary import Row, over_all_sets


def comparison_text(results: Mapping[str, tuple[Solution, float]]) -> str:
    """Each method's solution of one instance, and its seconds."""
    best = max(solution.value for solution, _ in results.values())
    rows = [
        (method, solution.value, f"{solution.value / best:.1%}", solution.waste, _time(seconds))
        for method, (solution, seconds) in results.items()
    ]
    return table(("method", "value", "of the best", "waste", "time"), rows, "<>>>>")


def sweep_text(rows: Sequence[Row]) -> str:
    """The paper's table of mean values, and then each method over all sets."""
    overall = over_all_sets(rows)
    by_set: dict[str, list[str]] = {}
    for row in rows:
        by_set.setdefault(row["set"], [row["set"]]).append(f"{row['mean_value']:,.1f}")
    methods = [row["method"] for row in overall]
    totals = [
        (
            row["method"],
            f"{row['mean_value']:,.1f}",
            _figure(row["percent_of_z_best"], "{:.1f}%"),
            _figure(row["gap_percent"], "{:.2f}%"),
            _figure(row["share_optimal"], "{:.1%}"),
            _time(row["mean_seconds"]),
        )
        for row in overall
    ]
    return "\n".join(
        [
            f"Mean value (instances a set: {rows[0]['instances']:,})",
            table(["set", *methods], by_set.values(), "<" + ">" * len(methods)),
            "\nOver all sets",
            table(("method", "value", "of z-best", "gap", "optimal", "time"), totals, "<>>>>>"),
        ]
    )


def _figure(value: float | None, style: str) -> str:
    return "-" if value is None else style.format(value)


def _time(seconds: float) -> str:
    return f"{seconds * 1e6:,.0f} µs"
