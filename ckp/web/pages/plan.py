"""The plan's page: starting a search, and showing a cutting list's plan."""

from dataclasses import replace
from itertools import islice

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.plant.edits import only_setups
from ckp.report.cutting import summary
from ckp.report.cutting.html import cut_html
from ckp.web import typed
from ckp.web.inputs import read
from ckp.web.pages import slitting
from ckp.web.pages.form import Form, Paging, Query, View
from ckp.web.search import Request, Search
from ckp.web.settings import SETTINGS, SLITTING
from ckp.web.work import Work

_LONGEST_SECONDS = 24 * 3600


def view(work: Work, query: Query) -> View:
    found = read(work.inputs)
    try:
        found.settled()
        if work.inputs.kind == SLITTING and (question := work.problem.reconciled().question):
            return View("unready", {"question": question})
        shown = (slitting.view if work.inputs.kind == SLITTING else _cutting_view)(work, query)
    except InputError as error:
        return View("unready", {"message": str(error)})
    warnings = shown.values.get("warnings", found.log.warnings())
    values = {**shown.values, "warnings": warnings, "seconds": typed.written(work.seconds)}
    settings = [
        (SETTINGS[work.inputs.kind][name].label, text) for name, text in work.inputs.settings
    ]
    used = [answer for answer in work.inputs.answers if not found.is_idle(answer)]
    return View(shown.template, values | {"read": found, "settings": settings, "used": used})


def change(work: Work, form: Form) -> Work:
    if "seconds" in form.fields:
        seconds = typed.number(form.text("seconds"), "Time limit")
        work = replace(work, seconds=fields.number(seconds, "Time limit", 0, _LONGEST_SECONDS))
    if work.inputs.kind == SLITTING:
        work = slitting.change(work, form)
    if form.action != "search":
        return work
    read(work.inputs).settled()
    request = Request(work.problem, work.seconds)
    if work.inputs.kind == SLITTING:
        request = _slitting_request(work, request, form.argument())
    return replace(work, search=Search(request))


def _slitting_request(work: Work, request: Request, way: str) -> Request:
    """Planning afresh, and comparing, keep only the locked set-ups."""
    start = work.stated
    if work.match and work.match.question:
        raise InputError("answer the question above the plan first")
    if start and way in ("afresh", "compare"):
        start = only_setups(start, work.locked) if work.locked else None
    if start:
        work.problem.slit_run().start_from(start, work.locked, work.inputs.slitting_options())
    return request._replace(start=start, locked=work.locked, compare=way == "compare")


def _cutting_view(work: Work, query: Query) -> View:
    if not work.is_current:
        return View("cutting", {})
    plan, wording = work.plan, work.problem.list_run().wording
    paging = Paging.of(query, len(plan.patterns))
    cuts = islice(summary.plan_cuts(plan, wording), paging.places().start, paging.places().stop)
    return View(
        "cutting",
        {
            "warnings": plan.warnings,
            "figures": summary.plan_figures(plan, wording),
            "unmet": summary.unmet_table(plan, wording),
            "cuts": [(cut.title, cut_html(cut, wording)) for cut in cuts],
            "paging": paging,
            "tables": {
                "Stock": summary.stock_table(plan, wording),
                "Leftovers, back to stock": summary.leftover_table(plan, wording),
            },
        },
    )
