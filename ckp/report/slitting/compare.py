"""A few plans for one plant side by side: as a table, as JSON and as a chart."""

from collections.abc import Iterator, Sequence
from typing import Any

from ckp.base.terminal import Cell, number, printable, table
from ckp.formats.export import Rows
from ckp.report.page import escape
from ckp.report.slitting.tables import without_empty_columns
from ckp.report.slitting.units import ShownUnits
from ckp.steel.result import SlittingPlan

_ROW, _BAR, _LONGEST_BAR = 30, 18, 250
# Where the flags end, and where the bars of steel and of set-ups start.
_FLAGS, _STEEL, _SETUPS = 140, 150, 560
_INK = "#1f2933"


def flag_of(plan: SlittingPlan) -> str:
    return f"--setup-cost {plan.setup_cost:.15g}"


def steel_kg(plan: SlittingPlan) -> float:
    return plan.coils_kg - plan.returned_kg


def comparison_rows(plans: Sequence[SlittingPlan]) -> Rows:
    units = ShownUnits(plans[0].units)
    rolls = any(plan.second_cut_setups for plan in plans)
    short = any(plan.unmet for plan in plans)
    header = ["Flag", f"Steel ({units.bulk})", "Yield (%)", "Set-ups", "Hours"]
    rows: list[list[Cell]] = [[*header, "Second-cut set-ups", "Second-cut hours", "Orders not met"]]
    rows += (
        [
            *(flag_of(plan), units.total(steel_kg(plan)), round(100 * plan.material_yield, 2)),
            *(plan.setups, round(plan.machine_minutes / 60, 1)),
            plan.second_cut_setups if rolls else None,
            round(plan.second_cut_minutes / 60, 1) if rolls else None,
            len(plan.unmet) if short else None,
        ]
        for plan in plans
    )
    return without_empty_columns(rows)


def comparison_text(plans: Sequence[SlittingPlan]) -> str:
    header, *rows = comparison_rows(plans)
    return printable(table(list(map(str, header)), rows))


def comparison_json(plans: Sequence[SlittingPlan]) -> list[dict[str, Any]]:
    return [
        {
            "flag": flag_of(plan),
            "setup_cost": plan.setup_cost,
            "tonnes": round(steel_kg(plan) / 1000, 6),
            "setups": plan.setups,
            "hours": round(plan.machine_minutes / 60, 6),
            "second_cut_setups": plan.second_cut_setups,
            "unmet": len(plan.unmet),
        }
        for plan in plans
    ]


def comparison_chart(plans: Sequence[SlittingPlan], chosen: SlittingPlan) -> str:
    """Two bars for each plan. Steel is shown above the least, or all its bars would look alike."""
    units = ShownUnits(chosen.units)
    least = min(map(steel_kg, plans))
    extras = [steel_kg(plan) - least for plan in plans]
    shapes = [
        _text(_STEEL, 14, f"Steel above the least ({number(units.total(least))} {units.bulk})"),
        _text(_SETUPS, 14, "Set-ups of the first cut"),
    ]
    for index, (plan, extra) in enumerate(zip(plans, extras, strict=True)):
        y, bold = 24 + index * _ROW, ' font-weight="700"' * (plan is chosen)
        share = f" ({extra / least:.1%})" if least else ""
        steel = f"+{number(units.total(extra))} {units.bulk}{share}"
        setups = f"{plan.setups:,} ({plan.machine_minutes / 60:,.1f} h of slitting)"
        shapes.append(_text(_FLAGS, y + 13, flag_of(plan), f' text-anchor="end"{bold}'))
        shapes += _bar(_STEEL, y, extra / (max(extras) or 1), "#fbd38d", steel)
        most = max(each.setups for each in plans) or 1
        shapes += _bar(_SETUPS, y, plan.setups / most, "#a8d0f0", setups)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 964 {24 + len(plans) * _ROW}" '
        'role="img" aria-label="Steel against set-ups" font-family="system-ui,sans-serif" '
        f'font-size="12" fill="{_INK}" style="width:100%;background:#fff">{"".join(shapes)}</svg>'
    )


def _bar(x: float, y: float, share: float, fill: str, label: str) -> Iterator[str]:
    length = max(0.5, round(share * _LONGEST_BAR, 1))
    yield (
        f'<rect x="{x}" y="{y}" width="{length}" height="{_BAR}" fill="{fill}" '
        f'stroke="{_INK}" stroke-width="0.6"/>'
    )
    yield _text(x + length + 6, y + 13, label)


def _text(x: float, y: float, text: str, extra: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}"{extra}>{escape(text)}</text>'
