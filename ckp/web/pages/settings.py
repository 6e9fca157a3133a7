"""The page of the plant's settings, or of a cutting list's."""

from ckp.web.inputs import read
from ckp.web.pages.form import Form, Query, View
from ckp.web.settings import stated, values_of, with_unit
from ckp.web.work import Work


def view(work: Work, query: Query) -> View:
    return View("settings", {})


def change(work: Work, form: Form) -> Work:
    kind = work.inputs.kind
    texts = {} if form.action == "defaults" else stated(kind, {**work.inputs.texts, **form.fields})
    inputs = work.inputs.with_settings(texts)
    values_of(kind, texts, inputs.answers)  # refuses a wrong one
    if kind.has_own_unit and (read(work.inputs).problem or read(inputs).problem):
        unit, _ = kind.units(read(inputs).settled())
        inputs = inputs.with_settings(with_unit(kind, texts, unit))
    return work.with_inputs(inputs)
