"""The run list on the page, and the marks on its set-ups: locked, and done."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ckp.base.terminal import number
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.questions import ranges
from ckp.formats.tables.carried import details_of
from ckp.replanning.changes import seem_done
from ckp.replanning.done import marked
from ckp.replanning.edits import StripLayout, layouts_of
from ckp.report.slitting.attention import new_numbers
from ckp.report.slitting.drawing import LayoutDrawer
from ckp.report.slitting.tables import moment_text
from ckp.steel.input.model import AT_ONCE
from ckp.steel.rules.working_time import days_late
from ckp.web.pages.form import PER_PAGE, Form, Paging, Query, picked
from ckp.web.work import Work

ACTIONS = ("lock", "unlock", "done", "done-to", "seem-done", "not-done")
ROWS_A_PAGE = 200


class Row(NamedTuple):
    """One set-up. Its `words` are all else that it can be found by."""

    number: int
    due: str
    ends: str
    is_late: bool
    steel: str
    coils: str
    cuts: list[str]  # the strips' widths, with those that are rolled in brackets
    orders: str
    words: str


def values(work: Work, problem: PlantProblem, query: Query) -> dict[str, Any]:
    """Return what the template shows. A long list has drawings only if they are asked for."""
    setups = layouts_of(work.stated) if work.stated else {}
    find, rows = query.get("find", "").strip(), _rows(work, problem, setups)
    for word in find.casefold().split():
        rows = [row for row in rows if word in _text(row)]
    paging, drawer = Paging.of(query, len(rows), ROWS_A_PAGE), LayoutDrawer(problem)
    is_drawn = query.get("drawn", "yes" * (max(setups, default=0) <= PER_PAGE)) == "yes"
    shown = [rows[place] for place in paging.places()]
    done = list(dict.fromkeys(row.setup for row in work.amendments.done))
    return {
        **{"setups": setups, "rows": shown, "paging": paging, "find": find, "is_drawn": is_drawn},
        "drawings": {e.number: [*map(drawer.draw, setups[e.number])] for e in shown if is_drawn},
        "new": new_numbers(work.plan) if work.is_current else [],
        "done": done,
        "seem_done": ranges(seem_done(work.stated, problem)) if work.stated else "",
    }


def _text(row: Row) -> str:
    return " ".join(
        [str(row.number), row.due, row.steel, row.coils, *row.cuts, row.orders, row.words]
    ).casefold()


def _rows(
    work: Work, problem: PlantProblem, setups: Mapping[int, Sequence[StripLayout]]
) -> list[Row]:
    """Return the set-ups as they now stand. A plan that has changed has lost its times."""
    if (plan := work.stated) is None:
        return []
    units, sheets, rows = ShownUnits(problem.sheets.units), problem.sheets, []
    orders, coils = ({each.name: each for each in own} for own in (problem.orders, problem.coils))
    details = details_of(sheets.order_tables), details_of(sheets.coil_tables)
    times = {setup.number: setup.ends for setup in work.plan.run_list} if work.is_current else {}

    def widths(counts: Mapping[str, int]) -> str:
        known = (orders.get(name) or plan.record("order", name) for name in counts)
        sizes = (units.size(each.width) if each.width else each.name for each in known)
        pairs = zip(counts.values(), sizes, strict=True)
        return " + ".join(f"{count}×{size}" if count > 1 else str(size) for count, size in pairs)

    def cut(layout: StripLayout) -> str:
        rolled = (f"[{widths(each)}]" for each in layout.intermediates)
        return " + ".join(filter(None, [*rolled, widths(layout.free)]))

    for at, layouts in setups.items():
        runs = [run for layout in layouts for run in layout.runs]
        names = [n for each in layouts for piece in (*each.intermediates, each.free) for n in piece]
        own: list[Any] = [orders[name] for name in names if name in orders]
        due = min((each.due for each in own if each.due and not each.optional), default=None)
        steel: Any = next(
            (coils[name] for name, _ in runs if name in coils), own[0] if own else None
        )
        thickness = steel and steel.thickness and units.size_text(steel.thickness)
        cells = [*(details[0].get(n, {}) for n in names), *(details[1].get(n, {}) for n, _ in runs)]
        ends = times.get(at)
        rows.append(
            Row(
                number=at,
                due="ASAP" if due == AT_ONCE else str(due or ""),
                ends=moment_text(ends) or "",
                is_late=bool(ends and any(days_late(order, ends) for order in own)),
                steel=" ".join(filter(None, [steel and steel.grade, thickness])),
                coils=", ".join(f"{number(round(n, 2))} × {c}" if n != 1 else c for c, n in runs),
                cuts=list(dict.fromkeys(map(cut, layouts))),
                orders=", ".join(dict.fromkeys(names)),
                words=" ".join(text for each in cells for text in each.values()),
            )
        )
    return rows


def change(work: Work, form: Form) -> Work:
    action, given = form.action, work.amendments
    numbers = list(dict.fromkeys(work.stated.setups)) if work.stated else []
    if action == "not-done":
        setup = picked({row.setup: row.setup for row in given.done}, form.text("done-setup"))
        rest = tuple(row for row in given.done if row.setup != setup)
        return work.with_amendments(given._replace(done=rest))
    meant = (
        [picked({each: each for each in numbers}, form.argument())] if form.argument() else numbers
    )
    if action in ("lock", "unlock"):
        locked = work.locked | {*meant} if action == "lock" else work.locked - {*meant}
        return replace(work, locked=locked, compared=())  # those plans have the old locks
    if not (numbers and work.stated and work.source):
        return work
    problem = work.scenario.amended()
    if action == "done-to":
        meant = numbers[: numbers.index(meant[-1]) + 1]
    elif action == "seem-done":
        meant = seem_done(work.stated, problem)
    done = marked(problem, work.source, meant, given.done)
    return replace(work.with_amendments(given._replace(done=done)), locked=work.locked - {*meant})
