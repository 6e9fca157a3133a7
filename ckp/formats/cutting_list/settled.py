"""What finishing a list's rows gives, beside their fields."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from ckp.formats.tables.table import Table

# The banding of the two edges along a part's length, and of the two along its width.
Edges = tuple[str, ...]


class Settled(NamedTuple):
    """For sheets, each row's `edges` and a sentence on what the `grain` was taken to be.

    For boxes, the `groups` in the order of delivery, and the unit of the weights.
    """

    edges: Mapping[tuple[Table, int], Edges] = MappingProxyType({})
    grain: str = ""
    groups: Sequence[str] = ()
    weight_unit: str = ""
