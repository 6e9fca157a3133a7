"""A sweep's summary as a LaTeX table."""

import re

from ckp.sweep.summary import Row, SweepSummary, has_everywhere

_SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def latex_table(summary: SweepSummary) -> bytes:
    """Return a `tabular` with a row a set and a column a method, for the package booktabs."""
    overall, gaps = summary.overall, has_everywhere(summary.rows, "gap_percent")
    by_set: dict[str, list[str]] = {}
    for row in summary.rows:
        by_set.setdefault(row["set"], []).append(_quality(row, gaps))
    totals = {"all sets": [_quality(row, gaps) for row in overall]}
    if gaps:
        totals["optimum reached (%)"] = [
            _number(row["share_optimal"], ".1f", 100) for row in overall
        ]
    totals["time (ms)"] = [_number(row["mean_seconds"], ".4g", 1000) for row in overall]
    for key in ("failed", "timed_out"):
        if any(row[key] for row in overall):
            totals[key.replace("_", " ")] = [str(row[key]) for row in overall]
    totals |= {
        name: [_number(row[f"mean_{name}"], ".4g") for row in overall] for name in summary.figures
    }
    subject = r"gap to the optimum (\%), with its 95\% interval" if gaps else "value"
    lines = [
        rf"\begin{{tabular}}{{l{'r' * len(overall)}}}",
        r"\toprule",
        rf" & \multicolumn{{{len(overall)}}}{{c}}{{Mean {subject}}} \\",
        _line("set", [_text(row["method"]) for row in overall]),
        r"\midrule",
        *map(_line, by_set, by_set.values()),
        r"\midrule",
        *map(_line, totals, totals.values()),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def _quality(row: Row, gaps: bool) -> str:
    if not gaps:
        return _number(row["mean_value"], ".1f")
    mean, high = row["gap_percent"], row["gap_percent_high"]
    return f"${mean:.2f} \\pm {high - mean:.2f}$" if high else _number(mean, ".2f")


def _number(value: float | None, style: str, factor: float = 1) -> str:
    if value is None:
        return "--"
    return f"${value * factor:{'.0f' if value * factor >= 1e4 and 'g' in style else style}}$"


def _line(name: str, cells: list[str]) -> str:
    # Without the braces, a name that starts with [ or * would be read as part of the last \\.
    return " & ".join([f"{{{_text(name)}}}", *cells]) + r" \\"


def _text(text: str) -> str:
    return re.sub(r"[\\~^<>|&%$#_{}]", lambda m: _SPECIAL.get(m[0], f"\\{m[0]}"), text)
