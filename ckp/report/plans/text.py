"""Plans as text for a terminal."""

from ckp.base.terminal import safe, table, warning_blocks
from ckp.jobs.plan import AnyPlan
from ckp.report.plans.tables import tables_of
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.rows import blocks_text, rows_text


def plan_text(plan: AnyPlan, wording: Wording = PLAIN) -> str:
    """Return the plan with its figures last, where they stay on the screen after a long one."""
    tables = tables_of(plan, wording)
    titled = {
        "Made beyond demand": tables.items(surplus_only=True),
        "Leftovers, back to stock": tables.leftovers(),
        f"Not {tables.made_word}": tables.unmet(),
    }
    return blocks_text(
        *warning_blocks(plan.warnings),
        *(f"{safe(pattern.title)}\n{pattern.text()}" for pattern in tables.patterns()),
        *(f"{title}:\n{rows_text(rows)}" for title, rows in titled.items() if rows[1:]),
        rows_text(tables.stock()),
        tables.closing_remarks,
        table((), tables.figures(), "<<"),
    )
