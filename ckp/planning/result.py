"""A cutting plan, and the progress of the search for one."""

from dataclasses import dataclass, field
from typing import Any

from ckp.base.fields import FORMAT, from_micro, to_micro
from ckp.planning.job import Job
from ckp.solution import Compartment


@dataclass(frozen=True)
class Progress:
    """Where the search stands. `cost` is None until there is a plan."""

    seconds: float
    cost: float | None
    bound: float


@dataclass(frozen=True)
class Pattern:
    """One way to cut a piece of stock, used `repeat` times. `waste` is that of one piece."""

    stock: str
    repeat: int
    compartments: tuple[Compartment, ...]
    free_items: dict[str, int]
    waste: float

    def to_dict(self) -> dict[str, Any]:
        return {
            "stock": self.stock,
            "repeat": self.repeat,
            "waste": self.waste,
            "compartments": [compartment.to_dict() for compartment in self.compartments],
            "free_items": dict(self.free_items),
        }


@dataclass(frozen=True)
class Plan:
    """Patterns that meet a job's demand. No plan costs less than `bound`."""

    cost: float
    bound: float
    optimal: bool
    patterns: tuple[Pattern, ...] = field(repr=False)
    job: Job = field(repr=False)
    interrupted: bool = False

    @property
    def gap(self) -> float:
        """The share of the cost that a better plan could save at the most."""
        return (self.cost - self.bound) / self.cost if self.cost else 0.0

    @property
    def waste(self) -> float:
        """The width of all the stock used that no item takes."""
        return from_micro(sum(p.repeat * to_micro(p.waste) for p in self.patterns))

    def to_dict(self) -> dict[str, Any]:
        """The plan as a JSON object."""
        return {
            "format": FORMAT,
            "cost": self.cost,
            "bound": self.bound,
            "optimal": self.optimal,
            "gap": self.gap,
            "waste": self.waste,
            "patterns": [pattern.to_dict() for pattern in self.patterns],
        }

    def __str__(self) -> str:
        from ckp.report.text import plan_text

        return plan_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.html import plan_html

        return plan_html(self)
