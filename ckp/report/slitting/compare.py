"""A few plans for one plant side by side: as a table, as JSON and as a chart."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ckp.base.terminal import Cell, number, printable, warning_blocks
from ckp.formats.export import Rows
from ckp.formats.plant.shown_units import ShownUnits
from ckp.report.drawing.svg import INK, picture, text_at
from ckp.report.rows import rows_text, without_empty_columns
from ckp.steel.results.plan import SlittingPlan

_WIDTH, _ROW, _BAR, _LONGEST_BAR = 964, 30, 18, 250
# Where the flags end, and where the bars of steel and of set-ups start.
_FLAGS, _STEEL, _SETUPS = 140, 150, 560


def setup_cost_flag(plan: SlittingPlan) -> str:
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
            *(
                setup_cost_flag(plan),
                units.total(steel_kg(plan)),
                round(100 * plan.material_yield, 2),
            ),
            *(plan.setups, round(plan.machine_minutes / 60, 1)),
            plan.second_cut_setups if rolls else None,
            round(plan.second_cut_minutes / 60, 1) if rolls else None,
            len(plan.unmet) if short else None,
        ]
        for plan in plans
    )
    return without_empty_columns(rows)


def comparison_text(plans: Sequence[SlittingPlan], chosen: SlittingPlan) -> str:
    blocks = [*warning_blocks(chosen.warnings), rows_text(comparison_rows(plans))]
    return printable("\n\n".join(blocks))


def comparison_json(plans: Sequence[SlittingPlan]) -> list[dict[str, Any]]:
    return [
        {
            "flag": setup_cost_flag(plan),
            "setup_cost": plan.setup_cost,
            "tonnes": round(steel_kg(plan) / 1000, 6),
            "setups": plan.setups,
            "hours": round(plan.machine_minutes / 60, 6),
            "second_cut_setups": plan.second_cut_setups,
            "unmet": len(plan.unmet),
        }
        for plan in plans
    ]


def comparison_chart(
    plans: Sequence[SlittingPlan],
    chosen: SlittingPlan,
    label: Callable[[SlittingPlan], str] = setup_cost_flag,
) -> str:
    """Draw two bars a plan. Steel is shown above the least, or all its bars would look alike."""
    units = ShownUnits(chosen.units)
    least, most = min(map(steel_kg, plans)), max(plan.setups for plan in plans) or 1
    extras = [steel_kg(plan) - least for plan in plans]
    above = f"Steel above the least ({number(units.total(least))} {units.bulk})"
    shapes = [
        text_at(_STEEL, 14, above, "start"),
        text_at(_SETUPS, 14, "Set-ups of the first cut", "start"),
    ]
    for index, (plan, extra) in enumerate(zip(plans, extras, strict=True)):
        y, bold = 24 + index * _ROW, ' font-weight="700"' * (plan is chosen)
        share = f" ({extra / least:.1%})" if least else ""
        steel = f"+{number(units.total(extra))} {units.bulk}{share}"
        setups = f"{plan.setups:,} ({plan.machine_minutes / 60:,.1f} h of slitting)"
        shapes += [
            f'<g><path d="M0 {y - (_ROW - _BAR) // 2}h{_WIDTH}v{_ROW}H0z" fill="#fff"/>',
            text_at(_FLAGS, y + 13, label(plan), "end", bold),
            *_bar(_STEEL, y, extra / (max(extras) or 1), "#fbd38d", steel),
            *_bar(_SETUPS, y, plan.setups / most, "#a8d0f0", setups),
            "</g>",
        ]
    return picture(shapes, "Steel against set-ups", (0, _WIDTH), 24 + len(plans) * _ROW)


def _bar(x: float, y: float, share: float, fill: str, label: str) -> Iterator[str]:
    length = max(0.5, round(share * _LONGEST_BAR, 1))
    yield (
        f'<rect x="{x}" y="{y}" width="{length}" height="{_BAR}" fill="{fill}" '
        f'stroke="{INK}" stroke-width="0.6"/>'
    )
    yield text_at(x + length + 6, y + 13, label, "start")
