"""The page of the plant's settings, or of a cutting list's."""

from ckp.cutting_lists import ListRun
from ckp.web.inputs import read
from ckp.web.pages.form import Form, Query, View
from ckp.web.settings import CHOICES, GROUPS, SLITTING, plant_settings, stated, values_of, with_unit
from ckp.web.work import Work


def view(work: Work, query: Query) -> View:
    return View("settings", {"groups": GROUPS[work.inputs.kind], "choices": CHOICES})


def change(work: Work, form: Form) -> Work:
    kind = work.inputs.kind
    texts = {} if form.action == "defaults" else stated(kind, {**work.inputs.texts, **form.fields})
    inputs = work.inputs.with_settings(texts)
    if kind == SLITTING:
        plant_settings(texts, inputs.answers)
    else:
        values_of(kind, texts)
        if read(work.inputs).run:  # a list's settings are checked along with its files
            read(inputs).settled()
        if isinstance(run := read(inputs).run, ListRun):
            inputs = inputs.with_settings(with_unit(texts, run.listed.unit))
    return work.with_inputs(inputs)
