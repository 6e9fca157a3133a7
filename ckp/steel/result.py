"""A slitting plan and its figures. Widths are in millimetres, and weights in kilograms."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from ckp.base.fields import FORMAT
from ckp.steel.plant import Plant


@dataclass(frozen=True)
class Intermediate:
    """An intermediate coil. `strips` maps an order's name to its count, from left to right.

    `width` includes the loss and the `padding`. `thicknesses` holds the thickness after each
    pass, and `knives` the second cut's positions, measured from this coil's own edge.
    """

    width: float
    padding: float
    thicknesses: tuple[float, ...]
    strips: dict[str, int]
    knives: tuple[float, ...]


@dataclass(frozen=True)
class SlitPattern:
    """One setting of the knives, run over `coils` coils of the type named `coil`.

    From the left edge come the trim, the intermediate coils, the free strips, the `leftover`
    width and the trim. `knives` holds the first cut's positions, measured from that edge.
    """

    coil: str
    coils: float
    intermediates: tuple[Intermediate, ...]
    free_strips: dict[str, int]
    leftover: float
    knives: tuple[float, ...]


@dataclass(frozen=True)
class OrderResult:
    """What the plan makes of an order. `reason` says why it is not `met`."""

    name: str
    width: float
    thickness: float | None
    grade: str | None
    ordered_kg: float | None
    produced_kg: float
    ordered_strips: int | None
    produced_strips: float
    met: bool
    reason: str | None


@dataclass(frozen=True)
class CoilResult:
    """How many coils of a type the plan takes, each of `kg`, and what goes back to stock."""

    name: str
    width: float
    thickness: float | None
    grade: str | None
    kg: float
    count: int
    used: int
    returned_kg: float


@dataclass(frozen=True)
class SlittingPlan:
    """Patterns for a plant's orders. No plan that meets the same orders costs less than `bound`.

    `strips_kg + scrap_kg + leftover_kg + returned_kg` is `coils_kg`. Scrap is lost at edges in
    any plan; leftover is the width that no strip took, padding included. `material_yield` is the
    strips' share of the steel that is not returned. `setups` and `machine_minutes` are those of
    the first cut.
    """

    cost: float
    bound: float
    gap: float
    coils_used: int
    material_yield: float
    coils_kg: float
    strips_kg: float
    scrap_kg: float
    leftover_kg: float
    returned_kg: float
    rolled_kg: float
    annealed_kg: float
    setups: int
    machine_minutes: float
    second_cut_setups: int
    second_cut_minutes: float
    interrupted: bool
    orders: tuple[OrderResult, ...] = field(repr=False)
    coils: tuple[CoilResult, ...] = field(repr=False)
    patterns: tuple[SlitPattern, ...] = field(repr=False)
    plant: Plant = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)

    @property
    def unmet(self) -> tuple[OrderResult, ...]:
        return tuple(order for order in self.orders if not order.met)

    def to_dict(self) -> dict[str, Any]:
        """The plan as a JSON object."""
        unmet = [{"name": order.name, "reason": order.reason} for order in self.unmet]
        return {"format": FORMAT, "unmet": unmet} | dataclasses.asdict(self, dict_factory=_object)

    def __str__(self) -> str:
        from ckp.report.slitting_text import slitting_text

        return slitting_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.slitting_html import slitting_html

        return slitting_html(self)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in pairs}
