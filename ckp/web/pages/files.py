"""The first page: the kind of plan, and the files, the pasted cells or an example."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import resources

from ckp.base.errors import InputError
from ckp.formats.files import MemoryFile, read_bytes
from ckp.formats.questions import ranges
from ckp.kinds.kind import AnyPlanKind
from ckp.web.inputs import KINDS, Inputs
from ckp.web.memory import choices_for, recall
from ckp.web.pages.form import Form, Query, View, picked
from ckp.web.recognition import SIDES, by_role, likely_kind, sheets_of
from ckp.web.search import Scenario
from ckp.web.settings import from_plant_file
from ckp.web.work import Work

_EXAMPLE_SECONDS = 5


def view(work: Work, query: Query) -> View:
    earlier = work.given if isinstance(work.given, MemoryFile) else None
    return View("files", {"earlier": earlier, "kinds": KINDS})


def first_work(files: Sequence[MemoryFile]) -> Work:
    return _with_files(_of_kind(Work(), Inputs().kind), by_role(files, Inputs()))


def change(work: Work, form: Form) -> Work:
    if form.action == "example":
        return _example(picked(KINDS, form.argument()))
    if (kind := picked(KINDS, form.text("kind") or work.inputs.kind.name)) != work.inputs.kind:
        work = replace(_of_kind(work, kind), chosen=True)
    given = by_role(form.files.get("any", ()), Inputs() if work.example else work.inputs)
    for role in (*SIDES, "plant", "earlier"):
        if form.text(f"pasted-{role}"):
            cells = form.fields[f"pasted-{role}"].encode("utf-8-sig")
            given[role] = MemoryFile(f"pasted {role}", cells)
        if role in form.files:
            given[role] = form.files[role][0]
    if form.action == "remove":
        work = _with_sheets(work, {picked({side: side for side in SIDES}, form.argument()): None})
    return _with_files(work, given)


def _example(kind: AnyPlanKind) -> Work:
    folder = resources.files("ckp") / "data"
    orders, stock = (MemoryFile(name, (folder / name).read_bytes()) for name in kind.example)
    return Work(Scenario(Inputs(kind, orders, stock)), example=True, seconds=_EXAMPLE_SECONDS)


def _of_kind(work: Work, kind: AnyPlanKind) -> Work:
    """Return new work with the same files, and this kind's remembered choices and settings."""
    inputs = Inputs(kind) if work.example else Inputs(kind, work.inputs.orders, work.inputs.stock)
    new = Work(Scenario(inputs), chosen=work.chosen)
    try:
        inputs = inputs.with_settings(recall(kind).settings)
    except InputError as error:
        return new.with_notice(f"the remembered settings are not used. {error}")
    return new.with_inputs(inputs.with_answers(choices_for(inputs, Inputs())))


def _with_files(work: Work, given: dict[str, MemoryFile]) -> Work:
    if work.example and given:
        work = _of_kind(work, work.inputs.kind)
    if sheets := {side: given[side] for side in SIDES if side in given}:
        work = _with_sheets(work, sheets)
    guessing = sheets and not (work.chosen or work.plan or work.given)
    kind = likely_kind(work.inputs) if guessing else None
    if extra := given.keys() - SIDES:
        kind = next(each for each in KINDS.values() if extra.issubset(each.extra_files))
    if kind and kind != work.inputs.kind:
        work = _of_kind(work, kind)
    if "plant" in given:
        texts, answers = from_plant_file(work.inputs.kind, given["plant"])
        work = work.with_inputs(work.inputs.with_settings(texts).with_answers(answers))
        work = replace(work, chosen=True, standing=work.inputs.answers)
        work = work.with_notice(f"{given['plant']}: its settings are in use")
    if "earlier" in given:
        read_bytes(given["earlier"])  # refuses one that is too large
        if done := ranges(sorted({row.setup for row in work.amendments.done})):
            work = work.with_notice(
                f"the earlier plan\u2019s done marks replace yours ({done}). Back undoes that"
            )
        work = replace(work.without_plan(), given=given["earlier"])
    return work


def _with_sheets(work: Work, given: Mapping[str, MemoryFile | None]) -> Work:
    """Swap sheets in. Rush orders and coils taken out stay, as a sheet may not know of them."""
    earlier, (rush, taken_out, *_) = work.inputs, work.amendments
    orders, stock = given.get("orders", earlier.orders), given.get("stock", earlier.stock)
    for file in given.values():
        sheets_of(file)  # refuses one that holds no table
    if orders and stock and orders.name == stock.name:  # readers tell files apart by their names
        stock = MemoryFile(f"stock {stock.name}", stock.data) if orders.data != stock.data else None
    inputs = earlier._replace(orders=orders, stock=stock)
    standing = (each for each in earlier.answers if each in work.standing)
    inputs = inputs.with_answers([*standing, *choices_for(inputs, earlier)])
    work = work.with_inputs(inputs)
    if set(earlier.answers) - set(inputs.answers):
        work = work.with_notice("choices that were made for other columns are not used")
    if rush or taken_out:
        names = ", ".join([*(e.name for e in rush), *(e.name for e in taken_out)])
        work = work.with_notice(f"your rush orders and the coils taken out still hold: {names}")
    return work
