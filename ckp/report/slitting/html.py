"""A slitting plan as a page: the run list, a printable sheet for each set-up, and the tables."""

import datetime
from collections.abc import Callable, Iterator, Sequence

from ckp.base.terminal import number
from ckp.formats.export import Rows
from ckp.report import page
from ckp.report.slitting.compare import comparison_chart, comparison_rows, flag_of
from ckp.report.slitting.sheets import setup_sheet
from ckp.report.slitting.tables import PlanTables
from ckp.report.slitting.warnings import warnings_beside_unmet
from ckp.steel.results.plan import SlittingPlan


def slitting_page(
    plan: SlittingPlan, compared: Sequence[SlittingPlan] = (), worded: Callable[[str], str] = str
) -> str:
    """Each sentence that may name a flag is `worded` first."""
    return page.page("Slitting plan", *_sections(plan, compared, worded))


def slitting_html(plan: SlittingPlan) -> str:
    return page.fragment(*_sections(plan, (), str))


def _sections(
    plan: SlittingPlan, compared: Sequence[SlittingPlan], worded: Callable[[str], str]
) -> Iterator[str]:
    tables = PlanTables(plan)
    # Sheets leave the office one by one, so each says which plan it is from.
    origin = ", ".join([datetime.date.today().isoformat(), *plan.sources])
    stamp = page.tag("p", origin, "stamp")
    yield stamp
    yield page.warnings(map(worded, warnings_beside_unmet(plan)))
    if plan.unmet:
        count = f"{len(plan.unmet):,} of {len(plan.orders):,}"
        yield page.tag("p", f"Not met: {count} orders. The reasons follow the set-ups.", "alert")
    if plan.patterns:
        yield _long("Run list", tables.run_list())
    if hint := None if compared else tables.hint():
        yield page.tag("p", worded(hint))
    for index, setup in enumerate(plan.run_list, 1):
        heading = f"Set-up {index} of {len(plan.run_list)}{', locked' * tables.is_locked(setup)}"
        yield page.section(heading, stamp, *setup_sheet(tables, setup, index), sheet=True)
    yield page.NEW_PAGE * bool(plan.patterns)
    if plan.unmet:
        header, *unmet = tables.unmet()
        yield _long("Orders not met", [header, *([name, worded(str(why))] for name, why in unmet)])
    figures = ((name, f"{number(value)} {unit}") for name, value, unit in tables.figures())
    yield page.section("Summary", page.figures(figures))
    if compared:
        yield page.section(
            "Steel against set-ups",
            comparison_chart(compared, plan),
            page.rows(comparison_rows(compared)),
            page.tag("p", f"This report is of the plan with {flag_of(plan)}."),
        )
    if plan.notes:
        yield page.section("Notes", *(page.tag("p", worded(note)) for note in plan.notes))
    yield _long("Orders", tables.order_rows())
    if plan.patterns:
        yield _long("Coils", tables.coil_rows())
    if plan.leftovers:
        yield _long("Leftovers for stock", tables.leftover_rows())


def _long(heading: str, rows: Rows) -> str:
    """A long table is not kept together, or it would leave the page before it empty."""
    return page.tag("h2", heading) + page.rows(rows)
