"""Changing one set-up by hand, with the checker's verdict at every keystroke."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_COIL_WIDTH, MAX_PIECES
from ckp.base.terminal import safe
from ckp.formats import typed
from ckp.formats.plant.shown_units import ShownUnits
from ckp.replanning.edits import StripLayout, layouts_of, with_setup
from ckp.report.slitting.drawing import LayoutDrawer
from ckp.web.pages.form import Form, Query, View
from ckp.web.pages.run_list import ROWS_A_PAGE
from ckp.web.pages.slitting import verdict
from ckp.web.work import Work


def view(work: Work, query: Query) -> View:
    number, setups = _setup(work, query.get("number", ""))
    problem = work.scenario.amended()
    orders, coils, units = problem.orders, problem.coils, ShownUnits(problem.sheets.units)

    def described(row: Any) -> str:
        sizes = (units.size_text(size) for size in (row.width, row.thickness) if size)
        return ", ".join(filter(None, [" × ".join(sizes), row.grade]))

    values = {
        **{"number": number, "page": list(setups).index(number) // ROWS_A_PAGE + 1},
        **{"layouts": setups[number], "drawings": _drawings(work, setups[number])},
        **{"verdict": verdict(work), "rolls": problem.plant.mill, "written": _written},
        "names": {
            "orders": {each.name: described(each) for each in orders},
            "coils": {each.name: described(each) for each in coils if each.count},
        },
    }
    return View("setup", values)


def change(work: Work, form: Form) -> Work:
    """Save or delete a set-up. A changed one is locked, or the next search would undo it."""
    number, setups = _setup(work, form.text("number"))
    layouts = [] if form.action == "delete" else [*filter(_is_used, _layouts(work, form))]
    if not layouts and form.action != "delete":
        raise InputError("a set-up needs a coil and a strip. To be rid of it, delete it")
    if [*map(_in_order, layouts)] == [*map(_in_order, setups[number])]:
        return work
    assert work.stated
    locked = work.locked | {number} if layouts else work.locked - {number}
    work = replace(work, given=with_setup(work.stated, number, layouts), locked=locked, compared=())
    return work.with_notice(f"set-up {number} is {'changed and locked' if layouts else 'deleted'}")


def parts(work: Work, form: Form) -> dict[str, View]:
    """Return the verdict and the drawings for a form that is not yet saved."""
    try:
        tried, layouts = change(work, form), list(_layouts(work, form))
    except InputError as error:
        return {"verdict": View("error", {"message": str(error)})}
    return {"verdict": View("verdict", {"verdict": verdict(tried), "editing": True})} | {
        f"drawing-{at}": View("drawing", {"drawing": drawing})
        for at, drawing in enumerate(_drawings(work, layouts))
    }


def _setup(work: Work, text: str) -> tuple[int, dict[int, list[StripLayout]]]:
    """Return the number of the set-up that the text names, and all the set-ups."""
    setups = layouts_of(work.stated) if work.stated else {}
    for number in setups:
        if str(number) == text:
            return number, setups
    raise InputError("the plan has no such set-up")


def _drawings(work: Work, layouts: Sequence[StripLayout]) -> list[str]:
    return [*map(LayoutDrawer(work.scenario.amended()).draw, layouts)]


def _in_order(layout: StripLayout) -> object:
    """Return a key that also compares the order of the strips, as equal mappings do not."""
    return layout.runs, [[*strips.items()] for strips in (*layout.intermediates, layout.free)]


def _written(amount: float) -> str:
    return typed.written(float(f"{amount:.4g}") if amount < 1 else round(amount, 4))


def _is_used(layout: StripLayout) -> bool:
    return bool(layout.runs and (layout.intermediates or layout.free))


def _layouts(work: Work, form: Form) -> Iterator[StripLayout]:
    """Yield the form's layouts. A field such as 0-free-2-name names layout, list and row."""
    problem = work.scenario.amended()
    order_names = {safe(each.name): each.name for each in problem.orders}
    coil_names = {safe(each.name): each.name for each in problem.coils}

    def present(prefix: str, rest: str) -> Iterable[str]:
        numbered = (f"{prefix}{at}" for at in count())
        return takewhile(lambda each: f"{each}{rest}-name" in form.fields, numbered)

    def rows(prefix: str, names: dict[str, str], what: str) -> Iterator[tuple[str, float]]:
        for row in present(f"{prefix}-", ""):
            name, text = form.text(f"{row}-name"), form.text(f"{row}-count")
            if name and (amount := typed.number(text or "1", f"{what} of {name}")):
                yield names.get(name) or fields.name(name, "a name"), amount

    def strips(prefix: str) -> dict[str, int]:
        counts = Counter[str]()
        for name, amount in rows(prefix, order_names, "Strips"):
            counts[name] += fields.count(amount, f"Strips of {name}", 1, MAX_COIL_WIDTH)
        return dict(counts)

    number, setups = _setup(work, form.text("number"))
    for layout, earlier in zip(present("", "-coils-0"), setups[number], strict=False):
        # A length is shown rounded, and stays exact unless it is changed.
        exact = {(name, float(_written(length))): length for name, length in earlier.runs}
        runs = [
            (
                name,
                exact.get((name, amount))
                or fields.number(amount, f"Coils of {name}", 1 / MAX_PIECES, MAX_PIECES),
            )
            for name, amount in rows(f"{layout}-coils", coil_names, "Coils")
        ]
        held = filter(None, map(strips, present(f"{layout}-rolled", "-0")))
        yield StripLayout(runs, list(held), strips(f"{layout}-free"))
