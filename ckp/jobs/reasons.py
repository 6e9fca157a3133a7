"""The words for a job that has no plan, as far as they need no size."""

from collections.abc import Sequence
from typing import Any

from ckp.base.fields import shown, suggestion
from ckp.jobs.job import JobBase

_MOST_NAMES = 8


def missing_material(job: JobBase[Any]) -> str | None:
    """Return a message about the ordered items of a material that no stock has, if any."""
    materials = {None, *(stock.material for stock in job.stock)}
    if not (
        items := [item for item in job.items if item.demand and item.material not in materials]
    ):
        return None
    material = items[0].material
    same = [item for item in items if item.material == material]
    return (
        f"no plan exists: no stock is of the material {shown(material)} of "
        f"{listed('item', same)}{suggestion(material, sorted(filter(None, materials)))}"
    )


def too_large(items: Sequence[Any], size: str, room: str) -> str:
    """Return the message for items that fit no stock, of which the first has this size."""
    others = f". Nor can {listed('item', items[1:])} be cut" if items[1:] else ""
    return (
        f"no plan exists: {listed('item', items[:1])} measures {size}, and {room}{others}. "
        "To plan the rest, use --partial"
    )


def short_stock(job: JobBase[Any], remedies: str = "") -> str:
    """Return the message for a job that is proven to have no plan, through no one item."""
    limited = [stock for stock in job.stock if stock.available is not None]
    items = listed("item", [item for item in job.items if item.demand])
    cause = f"what is available of {listed('stock', limited)} cannot" if limited else "no patterns"
    advice = ". To plan as much as can be made, use --partial" if limited else ""
    return f"no plan exists: {cause} meet the demand for {items}{remedies}{advice}"


def listed(kind: str, things: Sequence[Any]) -> str:
    names = ", ".join(shown(thing.name) for thing in things[:_MOST_NAMES])
    more = f" and {len(things) - _MOST_NAMES} more" if things[_MOST_NAMES:] else ""
    return f"{kind}{'s' if len(things) > 1 and kind == 'item' else ''} {names}{more}"
