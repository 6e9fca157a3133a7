"""Plans as HTML: with a `title` a page to print, and else a notebook's fragment."""

from ckp.jobs.plan import AnyPlan
from ckp.report.plans.tables import tables_of
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.templating import render


def plan_html(plan: AnyPlan, title: str = "", wording: Wording = PLAIN) -> str:
    warnings = plan.warnings if title else ()
    return render("plan", title, tables=tables_of(plan, wording), warnings=warnings)
