"""Other people's benchmarks as jobs. Their files are not part of this project."""

import csv
import json

import ckp
from ckp.boxes.grid import SIDES


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def read_bpps(path):
    """Bin packing with setups: a class is a group whose loss is its setup weight."""
    numbers = iter(map(int, path.read_text().split()))
    _, classes, capacity, bin_cost = (next(numbers) for _ in range(4))
    rows = [[next(numbers) for _ in range(3)] for _ in range(classes)]
    groups = [ckp.Group(f"c{c}", cost=-cost, loss=loss) for c, (cost, loss, _) in enumerate(rows)]
    items = [
        ckp.JobItem(f"c{c}i{i}", next(numbers), 1, f"c{c}")
        for c, (_, _, size) in enumerate(rows)
        for i in range(size)
    ]
    return ckp.Job([ckp.Stock("bin", capacity, bin_cost)], groups, items)


def read_kplib(path):
    """A 0-1 knapsack: the number of items, the capacity, and each item's value and width."""
    size, capacity, *numbers = map(int, path.read_text().split())
    return ckp.Instance.from_arrays(capacity, numbers[1::2], numbers[::2], [1] * size)


def read_record(path):
    """Bin packing, in which a bin may be limited to so many classes of items."""
    first, *rows = (list(map(int, line.split())) for line in path.read_text().splitlines() if line)
    if len(first) == 1:
        return ckp.read(path)
    _, classes, capacity, most_classes = first
    items = [ckp.JobItem(f"i{i}", width, 1, f"c{c}") for i, (width, c) in enumerate(rows)]
    groups = [ckp.Group(f"c{c}") for c in range(classes + 1)]
    return ckp.Job([ckp.Stock("bin", capacity, 1, max_pieces=most_classes)], groups, items)


def rows_of(outside, name, geometry="rectangles"):
    """A set of rectangles or boxes, which has a JSON object a line."""
    lines = (outside / geometry / f"{name}.jsonl").read_text().splitlines()
    return list(map(json.loads, lines))


def read_sheet_job(row):
    """A job, from a row whose sheets have a cost or else count 1 each."""
    stock = [
        ckp.rectangles.Stock(f"s{place}", *sheet[:2], sheet[2] if row["objective"] == "cost" else 1)
        for place, sheet in enumerate(row["sheets"])
    ]
    items = [
        ckp.rectangles.JobItem(f"i{place}", length, width, demand, rotate=row["rotation"])
        for place, (length, width, _, demand) in enumerate(row["items"])
    ]
    return ckp.rectangles.Job(stock, items=items, stages=row["stages"], first_cut=row["first_cut"])


def read_sheet(row):
    """A guillotine knapsack, from a row that lists each item's two sides, value and limit."""
    items = [
        ckp.rectangles.Item(f"i{place}", *item, rotate=row["rotation"])
        for place, item in enumerate(row["items"])
    ]
    cuts = {"stages": row["stages"], "first_cut": row["first_cut"]}
    return ckp.rectangles.Instance(*row["sheets"][0][:2], items=items, **cuts)


def _up(flags):
    return [side for side, may in zip(SIDES, flags, strict=True) if may]


def read_container(row, support):
    """A container, from a row that lists each box's sides, value, limit and ways up."""
    items = [
        ckp.boxes.Item(f"i{place}", *item[:5], up=_up(item[5]))
        for place, item in enumerate(row["items"])
    ]
    return ckp.boxes.Instance(*row["container"], items=items, support=support)


def read_fleet(row):
    """A job, from such a row whose boxes end with their customer. Each vehicle counts 1."""
    items = [
        ckp.boxes.JobItem(f"i{place}", *sides, count, f"c{customer}", up=_up(flags))
        for place, (*sides, _, count, flags, customer) in enumerate(row["items"])
    ]
    groups = map(ckp.boxes.Group, dict.fromkeys(item.group for item in items))
    return ckp.boxes.Job([ckp.boxes.Stock("vehicle", *row["container"], 1)], [*groups], items)
