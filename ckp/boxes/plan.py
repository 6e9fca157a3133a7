"""A plan for a fleet."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ckp.boxes.job import Job
from ckp.boxes.model import volume
from ckp.boxes.solution import Compartment, PlacedItem, Point, written
from ckp.jobs.plan import PlanBase


@dataclass(frozen=True)
class Pattern:
    """One way to load a vehicle.

    Attributes:
        stock: The name of the stock.
        repeat: How many vehicles are loaded in this way.
        waste: The volume of one of them that no box takes.
        compartments: The zones from the front wall, with their boxes in the order of loading.
        free_items: The boxes outside any zone, which are loaded first.
        weight: Of all the boxes.
        centre_of_gravity: Its x, y and z. None if the boxes weigh nothing.
    """

    stock: str
    repeat: int
    waste: float
    compartments: tuple[Compartment, ...]
    free_items: tuple[PlacedItem, ...]
    weight: float
    centre_of_gravity: Point | None

    @property
    def items(self) -> list[PlacedItem]:
        """All the boxes, in the order of loading."""
        return [*self.free_items, *(item for each in self.compartments for item in each.items)]

    def to_dict(self) -> dict[str, Any]:
        return {"stock": self.stock, "repeat": self.repeat, "waste": self.waste, **written(self)}


class Plan(PlanBase[Job, Pattern]):
    """Loads that meet the demand of a job of boxes. It has the attributes of `ckp.Plan`."""

    @property
    def waste(self) -> float:
        """The volume of all the vehicles used that no box takes."""
        stock, made = {each.name: each for each in self.job.stock}, self.made
        used = [(stock[pattern.stock], pattern.repeat) for pattern in self.patterns]
        return volume([*used, *((item, -made[item.name]) for item in self.job.items)])

    def _counts(self) -> Iterator[tuple[str, int]]:
        return ((item.name, each.repeat) for each in self.patterns for item in each.items)
