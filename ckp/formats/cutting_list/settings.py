"""The settings that make a job of a cutting list."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

from ckp.formats.cutting_list.measure import convert
from ckp.formats.tables.values.lengths import Length
from ckp.widths.job import Job


class ListSetting(NamedTuple):
    """A setting, with the `field` of the stock, a group or the job that it gives."""

    field: str
    kind: type
    meaning: str
    default: str = ""


ListSettings = Mapping[str, ListSetting]
STOCK = {
    "stock_width": ListSetting("width", Length, "the stock's width, where there is no stock sheet"),
    "stock_cost": ListSetting("cost", float, "the cost of one piece of stock", "its width"),
    "trim": ListSetting("trim", Length, "width lost at the two edges together", "0"),
    "available": ListSetting("available", int, "pieces of each type of stock", "no limit"),
    "max_pieces": ListSetting("max_pieces", int, "most compartments plus free items in a pattern"),
    "max_waste": ListSetting("max_waste", Length, "most width that a pattern leaves unused"),
}
GROUP = {
    "compartment_cost": ListSetting("cost", float, "the cost of each compartment", "0"),
    "min_width": ListSetting("min_width", Length, "of a compartment, loss included", "0"),
    "max_width": ListSetting("max_width", Length, "of a compartment, loss included", "the stock's"),
    "loss": ListSetting("loss", Length, "width that each compartment loses", "0"),
    "max_items": ListSetting("max_items", int, "most items in a compartment"),
    "pad": ListSetting("pad", bool, "pad a compartment up to its least width"),
}
ITEM = {"surplus": ListSetting("surplus", int, "extra pieces allowed of each item", "0")}
KERF = {"kerf": ListSetting("kerf", Length, "width that each cut takes", "0")}
JOB = {
    "setup_cost": ListSetting("setup_cost", float, "the cost of each distinct pattern", "0"),
    "min_leftover": ListSetting("min_leftover", Length, "a leftover so wide goes back to stock"),
    "leftover_share": ListSetting("leftover_share", float, "of its cost that it is worth", "0.5"),
}


def given_fields(values: Mapping[str, Any], settings: ListSettings) -> dict[str, Any]:
    return {
        setting.field: values[name]
        for name, setting in settings.items()
        if values.get(name) is not None
    }


def in_unit(given: Mapping[str, Any], unit: str) -> dict[str, Any]:
    """Return the fields of stock, a group or a job, with their lengths as numbers in the unit."""
    return {
        key: convert(Length(*value), unit, holds=key in ("width", "max_width", "max_waste"))
        if isinstance(value, tuple)
        else value
        for key, value in given.items()
    }


def with_settings(job: Job, values: Mapping[str, Any]) -> Job:
    """Return a job with the settings that hold for any job, and not only for a list."""
    kerf, changes = (in_unit(given_fields(values, each), "") for each in (KERF, JOB))
    if kerf:
        changes["stock"] = [dataclasses.replace(each, **kerf) for each in job.stock]
    return dataclasses.replace(job, **changes) if changes else job
