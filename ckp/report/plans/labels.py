"""A label for each part and each leftover of a plan, to print on sheets of labels."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ckp.base.terminal import cell
from ckp.jobs.plan import AnyPlan
from ckp.report.plans.tables import PlanTables, tables_of
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.templating import render

# With more, each label is for all the equal parts of a pattern.
MOST_LABELS = 5000


class Label(NamedTuple):
    name: str
    size: str
    lines: list[str]
    place: str


def labels_html(plan: AnyPlan, wording: Wording = PLAIN) -> str:
    """Return pages of 3 × 8 labels on A4 or, for a list in inches or feet, 3 × 10 on Letter."""
    labels = list(_labels(tables_of(plan, wording)))
    return render("labels", "Labels", labels=labels, letter=wording.unit in ("in", "ft"))


def _labels(tables: PlanTables) -> Iterator[Label]:
    """Yield the labels in the order in which the stock is cut or loaded."""
    patterns, wording = tables.plan.patterns, tables.wording
    stacked = sum(tables.plan.made.values()) > MOST_LABELS
    names = list(tables.item_types)
    header, *details = wording.with_details([[""]] * (1 + len(names)), names)
    said = {
        name: "; ".join(f"{key}: {text}" for key, text in zip(header, row, strict=True) if text)
        for name, row in zip(names, details, strict=True)
    }

    def size(*sides: float) -> str:
        return f"{wording.text(*sides)} {wording.unit}".strip()

    for place in (place for section in tables.sections() for place in section.places):
        pattern: Any = patterns[place]
        stock, own = tables.stock_types[pattern.stock], []
        for name, count in tables.contents(pattern).items():
            item = tables.item_types[name]
            more = (
                f"{key}: {cell(text)}" for key, text in tables.item_columns(item).items() if text
            )
            lines = [stock.material or "", "; ".join(more), said[name]]
            own.append((name, size(*(getattr(item, side) for side in tables.sides)), lines, count))
        origin = stock.material or (stock.name if stock.name != "stock" else "")
        own += (("Leftover", size(*sides), [origin], 1) for sides in tables.kept(pattern))
        for piece in range(1 if stacked else pattern.repeat):
            for name, sides, lines, count in own:
                where = f"{tables.pattern_word.title()} {place + 1}"
                if stacked:
                    where += f", all {count * pattern.repeat:,} of these"
                elif pattern.repeat > 1:
                    where += f", {tables.stock_word} {piece + 1} of {pattern.repeat}"
                yield from [Label(name, sides, [*filter(None, lines)], where)] * (stacked or count)
