"""The settings that make a job of a cutting list."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.formats.cutting_list.measure import convert
from ckp.formats.tables.values.lengths import Cuboid, Length, Size, Sizes


class ListSetting(NamedTuple):
    """A setting, with the `field` of the stock, a group or the job that it gives."""

    field: str
    kind: type
    meaning: str
    default: str = ""
    choices: tuple[str, ...] = ()


ListSettings = Mapping[str, ListSetting]
ANY = "any"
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

_STAGES = ("1", "2", "3", "4", ANY)
SHEET = {
    "stock_size": ListSetting(
        "size", Size, "the sheet's length x width, if there is no stock sheet"
    ),
    "stock_cost": STOCK["stock_cost"]._replace(default="its area"),
    "edge_trim": ListSetting("edge_trim", Length, "what each of a sheet's edges loses", "0"),
    "available": STOCK["available"],
}
PANEL = {
    "compartment_cost": GROUP["compartment_cost"],
    "min_size": ListSetting("min_size", Size, "of a panel, as in 400x300"),
    "max_size": ListSetting("max_size", Size, "of a panel", "the sheet's"),
    "panel_sizes": ListSetting("sizes", Sizes, "or the standard sizes, as in 610x457,457x305"),
    "border": ListSetting("border", Length, "kept free inside each of a panel's edges", "0"),
    "spacing": ListSetting("spacing", Length, "between the parts of a panel", "0"),
    "panel_stages": ListSetting("stages", str, "of the cuts within a panel", ANY, _STAGES),
}
PART = {**ITEM, "grain": ListSetting("grain", bool, "no part is turned, unless its row allows it")}
SHEET_JOB = {
    **JOB,
    "min_leftover": JOB["min_leftover"]._replace(
        kind=Size, meaning="a spare rectangle so large, as in 600x300, goes back to stock"
    ),
    "stages": ListSetting("stages", str, "the most stages of cuts", "3", _STAGES),
    "first_cut": ListSetting(
        "first_cut", str, "the side that the first cuts run along", ANY, (ANY, "length", "width")
    ),
}

VEHICLE = {
    "stock_size": ListSetting("size", Cuboid, "the vehicle's length x width x height, inside"),
    "stock_cost": ListSetting("cost", float, "the cost of one vehicle", "its volume"),
    "max_weight": ListSetting("max_weight", float, "of a vehicle's boxes, in their unit"),
    "available": ListSetting("available", int, "vehicles of each type", "no limit"),
}
ZONE = {
    "compartment_cost": ListSetting("cost", float, "the cost of each zone", "0"),
    "loss": ListSetting("loss", Length, "the thickness of each zone's divider", "0"),
    "min_length": ListSetting("min_length", Length, "of a zone, divider included", "0"),
    "max_length": ListSetting("max_length", Length, "of a zone, divider included", "the vehicle's"),
}
BOX = {"may_tip": ListSetting("up", bool, "a box may lie on its side, unless its row forbids it")}
LOAD_JOB = {
    "support": ListSetting("support", float, "the least share of a box's base that is borne", "1"),
}
_SIDES = {
    Length: "one length",
    Size: "two sides, as in 600x300",
    Cuboid: "three sides, as in 1360x245x270",
}
# These hold pieces, so they are rounded up where their unit changes.
_HOLDING = (
    "length",
    "width",
    "height",
    "max_length",
    "max_width",
    "max_waste",
    "max_size",
    "sizes",
)


def given_fields(values: Mapping[str, Any], settings: ListSettings) -> dict[str, Any]:
    """Return the fields that the settings give, with each side of the stock's size as one."""
    given = {}
    for name, (field, kind, *_) in settings.items():
        if (value := values.get(name)) is None:
            continue
        if kind in _SIDES and kind is not (type(value) if isinstance(value, Size) else Length):
            raise InputError(f"{name} must be {_SIDES[kind]}")
        given[field] = (None if value == ANY else int(value)) if field == "stages" else value
    if isinstance(size := given.pop("size", None), Size):
        given |= dict(zip(("length", "width", "height"), size, strict=False))
    return given


def in_unit(given: Mapping[str, Any], unit: str) -> dict[str, Any]:
    """Return the fields of stock, a group or a job, with their lengths as numbers in the unit."""

    def converted(value: Any, holds: bool) -> Any:
        if isinstance(value, Size | Sizes):
            return [converted(each, holds) for each in value]
        return convert(Length(*value), unit, holds=holds) if isinstance(value, tuple) else value

    return {key: converted(value, key in _HOLDING) for key, value in given.items()}


def with_settings(job: Any, values: Mapping[str, Any], settings: ListSettings) -> Any:
    """Return a job with the kerf and the job's `settings`, which hold not only for a list."""
    kerf, changes = (in_unit(given_fields(values, each), "") for each in (KERF, settings))
    if kerf:
        changes["stock"] = [dataclasses.replace(each, **kerf) for each in job.stock]
    return dataclasses.replace(job, **changes) if changes else job
