"""The plan's page: what it shows for every kind of plan, and the start of a search.

The rest is left to the module that the kind names. That has `view`, `change` and `request`.
"""

from dataclasses import replace

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats import typed
from ckp.web.inputs import read
from ckp.web.pages import patterns, slitting
from ckp.web.pages.form import Form, Query, View
from ckp.web.search import Search
from ckp.web.work import Work

_PLAN_PAGES = {"patterns": patterns, "slitting": slitting}
_LONGEST_SECONDS = 24 * 3600


def view(work: Work, query: Query) -> View:
    found, kind = read(work.inputs), work.inputs.kind
    try:
        found.settled()
        shown = _PLAN_PAGES[kind.plan_page].view(work, query)
    except InputError as error:
        return View("unready", {"message": str(error)})
    values = {"read": found, "warnings": (), "seconds": typed.written(work.seconds)}
    used = [answer for answer in work.inputs.answers if not found.is_idle(answer)]
    return View(shown.template, values | {"used": used} | shown.values)


def change(work: Work, form: Form) -> Work:
    if "seconds" in form.fields:
        seconds = typed.number(form.text("seconds"), "Time limit")
        work = replace(work, seconds=fields.number(seconds, "Time limit", 0, _LONGEST_SECONDS))
    page = _PLAN_PAGES[work.inputs.kind.plan_page]
    changed: Work = page.change(work, form)
    if form.action != "search":
        return changed
    read(changed.inputs).settled()
    return replace(changed, search=Search(page.request(changed, form.argument())))
