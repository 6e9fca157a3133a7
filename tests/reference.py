"""Generated cases with reference answers. tests/cases/README.md says where those come from."""

import dataclasses
import functools
import gzip
import json
from pathlib import Path

import ckp


@functools.cache
def cases(family):
    with gzip.open(Path(__file__).parent / "cases" / f"{family}.jsonl.gz", "rt") as lines:
        return [json.loads(line) for line in lines]


@functools.cache
def instances(family):
    """(name, instance, expected) for each case of a family."""
    return [
        (case["id"], ckp.Instance.from_dict(case["instance"]), case["expected"])
        for case in cases(family)
    ]


def with_values(instance, values):
    items = [
        ckp.Item(item.name, item.width, value, item.limit, item.group)
        for item, value in zip(instance.items, values, strict=True)
    ]
    return dataclasses.replace(instance, items=items)
