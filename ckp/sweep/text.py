"""Tables that compare the methods."""

from collections.abc import Mapping, Sequence

from ckp.base.terminal import table
from ckp.solution import Solution
from ckp.sweep.summary import Row, SweepSummary

_MOST_PAIRS_SHOWN = 28


def comparison_text(results: Mapping[str, tuple[Solution, float]]) -> str:
    """Tabulate each method's solution of one instance, and its seconds."""
    best = max(solution.value for solution, _ in results.values())
    rows = [
        (method, solution.value, f"{solution.value / best:.1%}", solution.waste, _time(seconds))
        for method, (solution, seconds) in results.items()
    ]
    return table(("method", "value", "of the best", "waste", "time"), rows, "<>>>>")


def sweep_text(summary: SweepSummary) -> str:
    """Return the paper's table of mean values, each method over all sets, and each pair."""
    parts = [
        f"Mean value (instances a set: {summary.rows[0]['instances']:,})",
        _values_table(summary),
        "\nOver all sets",
        _totals_table(summary.overall, summary.figures),
    ]
    exact = next((row for row in summary.overall if row["method"] == "exact"), None)
    if exact and exact["with_optimum"] < exact["instances"]:
        parts.append(
            f"'gap' and 'optimal' cover the {exact['with_optimum']:,} of {exact['instances']:,} "
            "instances with a proven optimum."
        )
    if len(summary.pairs) > _MOST_PAIRS_SHOWN:
        parts.append("\nEach pair's wins, ties and losses are in pairs.csv.")
    elif summary.pairs:
        parts += ["\nInstance by instance", _pairs_table(summary.pairs)]
    return "\n".join(parts)


def _values_table(summary: SweepSummary) -> str:
    by_set: dict[str, list[str]] = {}
    for row in summary.rows:
        by_set.setdefault(row["set"], [row["set"]]).append(_figure(row["mean_value"], "{:,.1f}"))
    methods = [row["method"] for row in summary.overall]
    return table(["set", *methods], by_set.values(), "<" + ">" * len(methods))


def _pairs_table(pairs: Sequence[Row]) -> str:
    heads = ["method", "against", "wins", "ties", "losses"]
    rows = [
        (
            *(pair[key] for key in heads),
            _figure(pair["lead_percent"], "{:+.2f}%"),
            _p_value(pair["p_holm"]),
        )
        for pair in pairs
    ]
    return table([*heads, "lead", "p (sign test, Holm)"], rows, "<<>>>>>")


def _p_value(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else "< 0.001"


def _totals_table(overall: Sequence[Row], figures: Sequence[str]) -> str:
    counted = [key for key in ("failed", "timed_out") if any(row[key] for row in overall)]
    rows = [
        (
            row["method"],
            _figure(row["mean_value"], "{:,.1f}"),
            _figure(row["percent_of_z_best"], "{:.1f}%"),
            _figure(row["gap_percent"], "{:.2f}%"),
            _figure(row["share_optimal"], "{:.1%}"),
            "-" if row["mean_seconds"] is None else _time(row["mean_seconds"]),
            *(f"{row[key]:,}" for key in counted),
            *(_figure(row[f"mean_{name}"], "{:,.6g}") for name in figures),
        )
        for row in overall
    ]
    heads = ["method", "value", "of z-best", "gap", "optimal", "time"]
    heads += [key.replace("_", " ") for key in counted] + list(figures)
    return table(heads, rows, "<" + ">" * (len(heads) - 1))


def _figure(value: float | None, style: str) -> str:
    return "-" if value is None else style.format(value)


def _time(seconds: float) -> str:
    return f"{seconds * 1e6:,.0f} µs"
