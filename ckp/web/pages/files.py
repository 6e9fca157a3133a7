"""The first page: the kind of plan, and the files, the pasted cells or an example."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib import resources

from ckp.base.errors import InputError
from ckp.formats.cutting_list.layouts import ORDER_LIST
from ckp.formats.files import MemoryFile, read_bytes
from ckp.formats.plant.layouts import COILS
from ckp.formats.questions import Question
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import read_sheets
from ckp.formats.tables.vocabulary import mentions
from ckp.web.inputs import Inputs
from ckp.web.memory import recall
from ckp.web.pages.form import Form, Query, View, picked
from ckp.web.search import Problem
from ckp.web.settings import CUTTING, SLITTING, from_plant_file, stated
from ckp.web.work import Work

_SIDES = ("orders", "stock")
_KINDS = {SLITTING: SLITTING, CUTTING: CUTTING}
_EXAMPLES = {
    SLITTING: ("plant-orders.csv", "plant-coils.csv"),
    CUTTING: ("list-parts.csv", "list-stock.csv"),
}
_EXAMPLE_SECONDS = 5


def view(work: Work, query: Query) -> View:
    return View("files", {"earlier": work.given if isinstance(work.given, MemoryFile) else None})


def first_work(files: Sequence[MemoryFile]) -> Work:
    return _with_files(_of_kind(Work(), SLITTING), _sorted(files))


def change(work: Work, form: Form) -> Work:
    if form.action == "example":
        return _example(picked(_KINDS, form.argument()))
    if (kind := picked(_KINDS, form.text("kind") or work.inputs.kind)) != work.inputs.kind:
        work = replace(_of_kind(work, kind), chosen=True)
    given = _sorted(form.files.get("any", ()))
    for role in (*_SIDES, "plant", "earlier"):
        if form.text(f"pasted-{role}"):
            cells = form.fields[f"pasted-{role}"].encode("utf-8-sig")
            given[role] = MemoryFile(f"pasted {role}", cells)
        if role in form.files:
            given[role] = form.files[role][0]
    if form.action == "remove":
        work = _with_sheet(work, picked({side: side for side in _SIDES}, form.argument()), None)
    return _with_files(work, given)


def _example(kind: str) -> Work:
    folder = resources.files("ckp") / "data"
    orders, stock = (MemoryFile(name, (folder / name).read_bytes()) for name in _EXAMPLES[kind])
    return Work(Problem(Inputs(kind, orders, stock)), example=True, seconds=_EXAMPLE_SECONDS)


def _of_kind(work: Work, kind: str) -> Work:
    """With the same files, no plan, and the choices and the settings that are remembered."""
    inputs = Inputs(kind) if work.example else Inputs(kind, work.inputs.orders, work.inputs.stock)
    new = Work(Problem(inputs), chosen=work.chosen)
    try:
        return new.with_inputs(recall(inputs))
    except InputError as error:
        return new.with_notice(f"the remembered settings are not used. {error}")


def _sorted(files: Iterable[MemoryFile]) -> dict[str, MemoryFile]:
    """By their roles. Of two sheets the orders come first, unless their names say otherwise."""
    plants = [file for file in files if file.name.lower().endswith(".toml")]
    sheets = [file for file in files if file not in plants]
    if plants[1:] or sheets[2:]:
        raise InputError("give at most the orders, the stock and a plant file")
    stock = [
        mentions(file.name, "stock_sheet") and not mentions(file.name, "orders_sheet", "list_sheet")
        for file in sheets
    ]
    sides = reversed(_SIDES) if stock in ([True], [True, False]) else _SIDES
    return dict(zip(sides, sheets, strict=False)) | ({"plant": plants[0]} if plants else {})


def _with_files(work: Work, given: dict[str, MemoryFile]) -> Work:
    if not given:
        return work
    if work.example and not given.keys().isdisjoint(_SIDES):
        work = _of_kind(work, work.inputs.kind)
    for side in _SIDES:
        work = _with_sheet(work, side, given[side]) if side in given else work
    sheets = [*_sheets(work.inputs)]  # refuses a file that is no table
    guess = None if work.chosen or work.plan or work.given else _likely_kind(sheets)
    kind = SLITTING if given.keys() - _SIDES else guess
    if kind and kind != work.inputs.kind:
        work = _of_kind(work, kind)
    if "plant" in given:
        texts, answers = from_plant_file(given["plant"])
        texts |= stated(SLITTING, {"partial": work.inputs.texts.get("partial", "")})
        work = work.with_inputs(work.inputs.with_settings(texts).with_answers(answers))
        work = replace(work, chosen=True).with_notice(f"{given['plant']}: its settings are in use")
    if "earlier" in given:
        read_bytes(given["earlier"])  # refuses one that is too large
        work = replace(work, given=given["earlier"], plan=None, compared=(), locked=frozenset())
    return work


def _with_sheet(work: Work, side: str, file: MemoryFile | None) -> Work:
    """A new sheet is taken to have the changes that were made to the last one."""
    orders, stock = (file, work.inputs.stock) if side == "orders" else (work.inputs.orders, file)
    if orders and stock and orders.name == stock.name:  # readers tell files apart by their names
        stock = MemoryFile(f"stock {stock.name}", stock.data) if orders.data != stock.data else None
    work = work.with_inputs(work.inputs._replace(orders=orders, stock=stock))
    if side == "orders" and work.problem.rush:
        names = ", ".join(order.name for order in work.problem.rush)
        work = work.with_notice(f"the rush orders are gone with the old sheet: {names}")
        return work.with_problem(rush=())
    if side == "stock" and work.problem.taken_out:
        names = ", ".join(work.problem.taken_out)
        work = work.with_notice(f"these coils are no longer taken out: {names}")
        return work.with_problem(taken_out=())
    return work


def _sheets(inputs: Inputs) -> Iterator[Sheet]:
    for file in filter(None, (inputs.orders, inputs.stock)):
        try:
            yield from read_sheets(file, COILS, Reading())
        except Question:
            continue  # the next page asks it


def _likely_kind(sheets: Sequence[Sheet]) -> str | None:
    """Coils and their orders have a width and a weight, and a cutting list has a quantity."""
    for kind, layout in ((SLITTING, COILS), (CUTTING, ORDER_LIST)):
        if any(not layout.missing(find_header(sheet, layout, ()).found) for sheet in sheets):
            return kind
    return None
