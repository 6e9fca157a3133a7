"""A slitting plan as HTML: the run list, a printable sheet for each set-up, and the tables."""

import datetime
from collections.abc import Callable, Collection, Sequence

from ckp.report.slitting import attention
from ckp.report.slitting.compare import comparison_chart, comparison_rows, setup_cost_flag
from ckp.report.slitting.sheets import setup_sheet
from ckp.report.slitting.tables import PlanTables
from ckp.report.slitting.warnings import warnings_beside_unmet
from ckp.report.templating import render
from ckp.steel.results.plan import SlittingPlan


def slitting_html(
    plan: SlittingPlan,
    title: str = "",
    compared: Sequence[SlittingPlan] = (),
    worded: Callable[[str], str] = str,
    only: Collection[int] | None = None,
) -> str:
    """Return a page or, with no `title`, a fragment. Sentences that name flags are `worded`.

    It may have the run list and the sheets of `only` some set-ups.
    """
    return render(
        "slitting",
        title,
        tables=PlanTables(plan),
        setup_sheet=setup_sheet,
        attention=attention,
        only=only,
        origin=", ".join([datetime.date.today().isoformat(), *plan.sources]),
        warnings=warnings_beside_unmet(plan),
        chart=compared and comparison_chart(compared, plan),
        comparison=compared and comparison_rows(compared),
        flag=setup_cost_flag(plan),
        worded=worded,
    )
