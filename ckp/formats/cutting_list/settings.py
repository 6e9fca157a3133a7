"""The settings that make a job of a cutting list. Their names are those of the command's flags."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.formats.cutting_list.job import ListedJob, in_unit, read_order_list
from ckp.formats.cutting_list.materials import settle_materials
from ckp.formats.cutting_list.tables import list_tables
from ckp.formats.files import PathLike
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values.lengths import Length
from ckp.widths.job import Job


class ListSetting(NamedTuple):
    """A setting, with the `field` of the stock, a group or the job that it gives."""

    field: str
    kind: type
    meaning: str
    default: str = ""


ListSettings = Mapping[str, ListSetting]
STOCK: ListSettings = {
    "stock_width": ListSetting("width", Length, "the stock's width, where there is no stock sheet"),
    "stock_cost": ListSetting("cost", float, "the cost of one piece of stock", "its width"),
    "trim": ListSetting("trim", Length, "width lost at the two edges together", "0"),
    "available": ListSetting("available", int, "pieces of each type of stock", "no limit"),
    "max_pieces": ListSetting("max_pieces", int, "most compartments plus free items in a pattern"),
}
GROUP: ListSettings = {
    "compartment_cost": ListSetting("cost", float, "the cost of each compartment", "0"),
    "min_width": ListSetting("min_width", Length, "of a compartment, loss included", "0"),
    "max_width": ListSetting("max_width", Length, "of a compartment, loss included", "the stock's"),
    "loss": ListSetting("loss", Length, "width that each compartment loses", "0"),
    "max_items": ListSetting("max_items", int, "most items in a compartment"),
    "pad": ListSetting("pad", bool, "pad a compartment up to --min-width"),
}
ITEM: ListSettings = {
    "surplus": ListSetting("surplus", int, "extra pieces allowed of each item", "0")
}
KERF: ListSettings = {"kerf": ListSetting("kerf", Length, "width that each cut takes", "0")}
JOB: ListSettings = {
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


def with_settings(job: Job, values: Mapping[str, Any]) -> Job:
    """Return a job with the settings that hold for any job, and not only for a list."""
    kerf, changes = (in_unit(given_fields(values, each), "") for each in (KERF, JOB))
    if kerf:
        changes["stock"] = [dataclasses.replace(each, **kerf) for each in job.stock]
    return dataclasses.replace(job, **changes) if changes else job


def read_list(
    path: PathLike, sheet: PathLike | None, values: Mapping[str, Any], reading: Reading
) -> ListedJob:
    """Return the job of a list, its stock `sheet` if it has one, and the settings' `values`."""
    if sheet is not None and values.get("stock_width") is not None:
        raise InputError("give a stock sheet or --stock-width, not both")
    rules = given_fields(values, GROUP)
    listed = read_order_list(
        path,
        given_fields(values, {**STOCK, **KERF}),
        stock_sheet=sheet,
        rules=rules,
        reading=reading,
        **given_fields(values, ITEM),
    )
    if rules and not listed.job.groups:
        reading.log.note("no order has a group, so the flags for compartments change nothing")
    changes = in_unit(given_fields(values, JOB), listed.unit)
    return listed._replace(job=dataclasses.replace(listed.job, **changes)) if changes else listed


def read_list_so_far(
    path: PathLike, sheet: PathLike | None, values: Mapping[str, Any], reading: Reading
) -> None:
    """Read the tables as `read_list` does, but let the stock be missing."""
    if values.get("stock_width") is None and sheet is None:
        settle_materials(*list_tables(path, None, reading, stocked=None), reading)
    else:
        read_list(path, sheet, values, reading)
