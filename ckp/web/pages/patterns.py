"""A plan that is shown as its patterns, and is not changed by hand."""

from ckp.web.pages.form import Form, Paging, Query, View
from ckp.web.search import Request, Scenario
from ckp.web.work import Work


def view(work: Work, query: Query) -> View:
    if not work.is_current:
        return View("patterns", {})
    tables, paging = (
        work.inputs.kind.tables(work.outcome),
        Paging.of(query, len(work.plan.patterns)),
    )
    return View("patterns", {"warnings": work.plan.warnings, "tables": tables, "paging": paging})


def change(work: Work, form: Form) -> Work:
    return work


def request(work: Work, way: str) -> Request:
    switches = {name: work.inputs.is_on(name) for name in work.inputs.kind.switches}
    return Request(work.scenario, work.seconds, Scenario.as_read, switches)
