"""A search that is running: its cost and its bound over time."""

from collections.abc import Callable, Sequence
from functools import partial

from ckp.base.terminal import number
from ckp.planning.runner import Progress
from ckp.report.drawing.svg import INK, picture, text_at
from ckp.web.pages.form import Form, Query, View
from ckp.web.search import Search
from ckp.web.work import Work

ACTIONS = ("stop", "cancel")
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 964, 260, 90, 900, 12, 232
# The first plans and bounds are far off. The chart shows so many times the gap on either side.
_GAPS_SHOWN, _LEAST_SHARE_SHOWN = 4, 0.02


def view(work: Work, query: Query) -> View:
    assert work.search
    return View("searching", _values(work.search))


def parts(work: Work) -> dict[str, View]:
    return {"progress": View("progress", _values(work.search))} if work.search else {}


def change(work: Work, form: Form) -> None:
    """Stop or cancel the search if it still runs. This makes no new step."""
    if work.search and form.action == "stop":
        work.search.stop()
    elif work.search and form.action == "cancel":
        work.search.cancel()


def _values(search: Search) -> dict[str, object]:
    steps, seconds = list(search.steps), search.seconds
    last = steps[-1] if steps else Progress(0, None, 0)
    scenario = search.request.scenario
    written = partial(scenario.inputs.kind.cost_text, scenario.as_read())
    figures = [("Time", f"{seconds:.0f} of {number(search.request.seconds)} s")]
    figures.append(("Cost", "no plan yet" if last.cost is None else written(last.cost)))
    figures.append(("Lower bound", written(last.bound)))
    if last.cost:
        figures.append(("Gap", f"{(last.cost - last.bound) / abs(last.cost):.2%}"))
    return {"figures": figures, "chart": _chart(steps or [last], seconds), "search": search}


def _chart(steps: Sequence[Progress], seconds: float) -> str:
    last = steps[-1]
    cost = last.bound if last.cost is None else last.cost
    margin = max(_GAPS_SHOWN * (cost - last.bound), _LEAST_SHARE_SHOWN * abs(cost))
    low = max(min(each.bound for each in steps), last.bound - margin)
    high = min(max(each.cost or cost for each in steps), cost + margin)

    def line(label: str, value: Callable[[Progress], float | None], style: str, shift: int) -> str:
        points = [
            (
                _LEFT + (_RIGHT - _LEFT) * each.seconds / (seconds or 1),
                _BOTTOM - (_BOTTOM - _TOP) * min(1, max(0, (own - low) / (high - low or 1))),
            )
            for each in steps
            if (own := value(each)) is not None
        ]
        if not points:
            return ""
        path = "M{:.1f} {:.1f}".format(*points[0]) + "".join(f"H{x:.1f}V{y:.1f}" for x, y in points)
        name = text_at(_RIGHT + 8, round(points[-1][1]) + shift, label, "start")
        return f'<path d="{path}H{_RIGHT}" fill="none" stroke-width="2.5" {style}/>{name}'

    shapes = [
        f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="{INK}"/>',
        text_at(_LEFT - 8, _TOP + 4, f"{high:,.0f}", "end"),
        text_at(_LEFT - 8, _BOTTOM + 4, f"{low:,.0f}", "end"),
        text_at(_LEFT, _BOTTOM + 18, "0 s"),
        text_at(_RIGHT, _BOTTOM + 18, f"{seconds:.0f} s", "end"),
        line("cost", lambda each: each.cost, 'stroke="#b45309"', -1),
        line("bound", lambda each: each.bound, 'stroke="#1a56a8" stroke-dasharray="7 4"', 11),
    ]
    return picture(shapes, "The cost and the lower bound over time", (0, _WIDTH), _HEIGHT)
