"""A slitting plan and its figures. Widths are in millimetres, and weights in kilograms."""

import dataclasses
import datetime
import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from ckp.base.fields import FORMAT, store
from ckp.migrations.plans import slitting_plan_state
from ckp.steel.input.done import DoneRow
from ckp.steel.input.model import Coil, Order, OrderChange
from ckp.steel.input.plant import Plant
from ckp.steel.rules.materials import grade_key
from ckp.steel.rules.working_time import WorkingTime

# Ends the reason of an order that stays short although it allows part of a coil.
TRIED_PART = "No way was found with part of a coil"


@dataclass(frozen=True)
class Intermediate:
    """An intermediate coil, which is rolled and then slit again.

    Attributes:
        width: Its width, with the loss and the `padding` up to the mill's least.
        thicknesses: The thickness after each pass.
        strips: The count of each order's strips, by its name, from left to right.
        knives: The second cut's positions, measured from this coil's own edge.
        parts: The equal lengths that its strips come in, a multiple of the pattern's.
    """

    width: float
    padding: float
    thicknesses: tuple[float, ...]
    strips: dict[str, int]
    knives: tuple[float, ...]
    parts: int = 1


@dataclass(frozen=True)
class SlitPattern:
    """One setting of the knives, with the coils that are run through it.

    Attributes:
        coil, coils: The name of a type of coil, and how many of it are cut.
        intermediates, free_strips, leftover: What lies between the trims, from left to right. Free
            strips are counts by the order's name, and the leftover is a width.
        knives: The first cut's positions, measured from the left edge.
        parts: The equal lengths that each coil, or piece of one, is cut across into.
    """

    coil: str
    coils: float
    intermediates: tuple[Intermediate, ...]
    free_strips: dict[str, int]
    leftover: float
    knives: tuple[float, ...]
    parts: int = 1


def orders_in(pattern: SlitPattern) -> list[str]:
    """Return the names of a pattern's orders, from left to right."""
    rolled = [name for each in pattern.intermediates for name in each.strips]
    return list(dict.fromkeys([*rolled, *pattern.free_strips]))


@dataclass(frozen=True)
class OrderResult:
    """What the plan makes of an order. Fields that `Order` has too are copied from it.

    Attributes:
        ordered_kg, ordered_strips: The quantity ordered. One of them is `None`.
        produced_kg, produced_strips: What the plan makes.
        done_kg, done_strips: What set-ups that are done have made, and the sheet does not show yet.
        met, reason: Whether that is enough, and why not.
        nearest: For an order that is not met, the kg or the strips in all that it could have.
        ready, days_late: When its last strips leave the first cut, if the plant has working hours.
        details: The cells of its row that were not read, by their headers. A due date that can be
            read in two ways is kept here too, as the sheet writes it.
    """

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
    details: dict[str, str] | None = field(default=None, compare=False)
    optional: bool = False
    priority: float | None = None
    due: datetime.date | None = None
    done_kg: float = 0
    done_strips: float = 0
    nearest: tuple[float, ...] = ()
    ready: datetime.datetime | None = None
    days_late: int = 0

    @property
    def missing_kg(self) -> float:
        """What is not made of the weight ordered. Of a filler, nothing is missing."""
        made = self.produced_kg + self.done_kg
        return 0.0 if self.optional else max(0.0, (self.ordered_kg or 0) - made)

    @property
    def surplus_kg(self) -> float:
        """What the plan makes beyond the quantity ordered."""
        if self.ordered_kg is not None:
            return max(0.0, self.produced_kg - max(0, self.ordered_kg - self.done_kg))
        extra = self.produced_strips - max(0, (self.ordered_strips or 0) - self.done_strips)
        return self.produced_kg * extra / self.produced_strips if extra > 0 else 0.0


@dataclass(frozen=True)
class CoilResult:
    """What the plan takes of a type of coil. Fields that `Coil` has too are copied from it.

    Attributes:
        used, returned_kg: The coils that are begun, and what goes back to stock of the last.
        done: The coils that set-ups that are done have taken, and that `count` still has.
        details: The cells of its row that were not read, by their headers.
    """

    name: str
    width: float
    thickness: float | None
    grade: str | None
    kg: float
    count: int
    used: int
    returned_kg: float
    cost_per_kg: float = 1
    received: datetime.date | None = None
    details: dict[str, str] | None = field(default=None, compare=False)
    done: float = 0


@dataclass(frozen=True)
class Setup:
    """One setting of the first cut's `knives`, for coils of one `grade` and `thickness`.

    Attributes:
        patterns, coils: The places of its patterns in the plan's, and the coils that they cut.
        knives_moved: The knives that do not stand where the set-up before left one.
        number: What it goes by. It keeps that from plan to plan, for as long as it is unchanged.
        minutes, ends: The time that it takes, and when it ends if the plant has working hours.
    """

    grade: str | None
    thickness: float | None
    knives: tuple[float, ...]
    patterns: tuple[int, ...]
    coils: float
    knives_moved: int
    number: int = 0
    minutes: float = 0
    ends: datetime.datetime | None = None


@dataclass(frozen=True)
class SetupChange:
    """A set-up that is "added", "dropped" or "changed" since the earlier plan.

    Attributes:
        number, was: Its number now, and in the earlier plan. One that it has not is None.
        text: What has changed, or its coils.
    """

    change: Literal["added", "dropped", "changed"]
    number: int | None
    was: int | None
    text: str


@dataclass(frozen=True)
class Purchase:
    """`count` coils of the plant's usual `width` and `kg`, for `orders` that miss `missing_kg`."""

    grade: str | None
    thickness: float | None
    width: float
    kg: float
    count: int
    missing_kg: float
    orders: tuple[str, ...]


def checksum(patterns: Iterable[Mapping[str, Any]]) -> str:
    """Return a text that changes if a person edits the coils or the strips of a set-up's JSON."""
    runs = []
    for each in patterns:
        pieces = [
            each.get("free_strips", {}),
            *(own["strips"] for own in each.get("intermediates", ())),
        ]
        strips = [sorted(piece.items()) for piece in pieces]
        runs.append((each["coil"], f"{each['coils']:.4f}", strips, each.get("parts", 1)))
    return f"c{zlib.crc32(ascii(sorted(runs)).encode()):08x}"


def minutes_of(setup: Sequence[SlitPattern], plant: Plant) -> float:
    """Return the time of a set-up's first cut."""
    across = sum(math.ceil(each.coils) * (each.parts - 1) for each in setup)
    slitting = sum(each.coils for each in setup) * plant.coil_minutes
    return plant.setup_minutes + slitting + across * plant.part_minutes


SetupKey = tuple[str, float | None, tuple[float, ...], bool]


def setup_key(pattern: SlitPattern, coil: Coil | CoilResult, locked: bool) -> SetupKey:
    """Return what the patterns of one set-up share. A locked one takes no further coils."""
    return grade_key(coil.grade), coil.thickness, pattern.knives, locked


@dataclass(frozen=True)
class SlittingPlan:
    """Patterns for a plant's orders, with their weights, times and cost.

    Attributes:
        cost: Steel, rolling, set-ups and put-backs, less the value of usable leftovers and fillers.
        cost_unit: "kg" of steel if the coils have no costs, or else their currency if it is known.
        bound, gap: No plan that is as good to the orders costs less; the share of `cost` above it.
        coils_used, coils_kg: The coils that are begun. They weigh as much as the next four.
        strips_kg, returned_kg: The strips, and the rests of coils that are used in part.
        scrap_kg, leftover_kg: What any plan loses at edges; width that no strip took, or padding.
        usable_leftover_kg: The part of `leftover_kg` that goes back to stock.
        material_yield: The strips' share of the steel that is not returned.
        rolled_kg, annealed_kg: The intermediate coils, and the strips that they give.
        setups, machine_minutes: The set-ups and the time of the first cut.
        second_cut_setups, second_cut_minutes: The same for the second cut.
        interrupted: Whether Ctrl-C ended the search.
        orders, coils: An `OrderResult` for each order, and a `CoilResult` for each type of coil.
        patterns: Each `SlitPattern`, in the order in which to run them.
        plant, setup_cost: The settings that the plan was made with.
        notes, warnings: How the input was read, and what a person must look at before the run.
        units, sources: What text, pages and tables are shown in, and the input files' names.
        locked_patterns: How many of the first patterns belong to set-ups that were locked.
        rush_orders, taken_out: Orders that are not in the sheets, and the names of coils that are
            in the sheets but not in `coils`. A plan that starts from this one keeps these and the
            locks.
        changed_orders, done_rows: The planner's changes to orders of the sheets, and the work of
            the set-ups that are `done`. The next plan keeps these too.
        changes: Each `SetupChange` since the plan that this one started from.
        setup_numbers, last_number: Those of the run list, and the highest that has been used.
        begin: When the first set-up starts, if the plant has working hours.
        put_backs: How often a coil is taken off the slitter with steel left on it.
        assumes_mill: Whether it rolls although nobody has said that the plant has a mill.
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
    setup_cost: float = 0
    usable_leftover_kg: float = 0
    units: tuple[str, str] = field(default=("mm", "kg"), repr=False)
    sources: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    locked_patterns: int = field(default=0, repr=False)
    rush_orders: tuple[Order, ...] = field(default=(), repr=False, kw_only=True)
    taken_out: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    _: dataclasses.KW_ONLY
    changed_orders: tuple[OrderChange, ...] = field(default=(), repr=False)
    done_rows: tuple[DoneRow, ...] = field(default=(), repr=False)
    changes: tuple[SetupChange, ...] = field(default=(), repr=False)
    setup_numbers: tuple[int, ...] = field(default=(), repr=False)
    last_number: int = field(default=0, repr=False)
    begin: datetime.datetime | None = field(default=None, repr=False)
    put_backs: int = field(default=0, repr=False)
    cost_unit: str = field(default="kg", repr=False)
    assumes_mill: bool = field(default=False, repr=False)
    _stats: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    @property
    def stats(self) -> dict[str, Any]:
        """Which searches ran, and what ended them. The keys are for diagnosis, and may change."""
        return self._stats or {}

    @property
    def unmet(self) -> tuple[OrderResult, ...]:
        """The orders that are not met, each with its `reason`."""
        return tuple(order for order in self.orders if not order.met)

    @property
    def late(self) -> tuple[OrderResult, ...]:
        """The orders that are ready only after their due dates."""
        return tuple(order for order in self.orders if order.days_late)

    @property
    def done(self) -> tuple[int, ...]:
        """The numbers of the set-ups that have been run, and have left the run list."""
        return tuple(dict.fromkeys(row.setup for row in self.done_rows))

    @property
    def surplus_kg(self) -> float:
        """The steel that is made beyond the orders, within their tolerances."""
        return sum(order.surplus_kg for order in self.orders)

    @property
    def missing_kg(self) -> float:
        """What is not made of the weights ordered, within the tolerances or not."""
        return sum(order.missing_kg for order in self.orders)

    @property
    def filler_kg(self) -> float:
        """What is made of the optional orders."""
        return sum(order.produced_kg for order in self.orders if order.optional)

    @cached_property
    def run_list(self) -> tuple[Setup, ...]:
        """The set-ups of the first cut, in the order in which to run them."""
        coils = {coil.name: coil for coil in self.coils}
        shared: dict[SetupKey, list[int]] = {}
        for place, pattern in enumerate(self.patterns):
            key = setup_key(pattern, coils[pattern.coil], place < self.locked_patterns)
            shared.setdefault(key, []).append(place)
        setups: list[Setup] = []
        numbers = self.setup_numbers or range(1, len(shared) + 1)
        hours, elapsed = self.begin and WorkingTime(self.plant, self.begin), 0.0
        for number, ((_, thickness, knives, _), places) in zip(
            numbers, shared.items(), strict=True
        ):
            own = [self.patterns[place] for place in places]
            steel, length = (coils[own[0].coil].grade, thickness), sum(each.coils for each in own)
            moved = len(set(knives).difference(setups[-1].knives if setups else ()))
            elapsed += (minutes := minutes_of(own, self.plant))
            times = minutes, hours.after(elapsed) if hours else None
            setups.append(Setup(*steel, knives, tuple(places), length, moved, number, *times))
        return tuple(setups)

    @cached_property
    def to_buy(self) -> tuple[Purchase, ...]:
        """About what it takes to make the orders that the stock leaves short."""
        from ckp.steel.results.purchases import purchases

        return tuple(purchases(self))

    @cached_property
    def leftovers(self) -> tuple[Coil, ...]:
        """The leftovers that are wide enough to go back to stock."""
        from ckp.steel.results.stock import leftovers_by_origin

        return tuple(coil for _, coil in leftovers_by_origin(self))

    @cached_property
    def remaining_stock(self) -> tuple[Coil, ...]:
        """The coils for the next plan: those not used, the rests of partly used ones, leftovers."""
        from ckp.steel.results.stock import remaining_by_origin

        return tuple(coil for _, coil in remaining_by_origin(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as a JSON object."""
        unmet = [{"name": order.name, "reason": order.reason} for order in self.unmet]
        figures = plain(self) | {key: plain(getattr(self, key)) for key in _DERIVED}
        for setup in figures["run_list"]:
            setup["checksum"] = checksum(figures["patterns"][at] for at in setup["patterns"])
        first = {key: figures[key] for key in ("warnings", "assumes_mill")}
        late = [order.name for order in self.late]
        return {"format": FORMAT, **first, "unmet": unmet, "late": late, **figures}

    def __setstate__(self, state: dict[str, Any]) -> None:
        store(self, **slitting_plan_state(state))

    def __str__(self) -> str:
        from ckp.report.slitting.text import slitting_text

        return slitting_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.slitting.html import slitting_html

        return slitting_html(self)


# The properties that the JSON has beside the fields.
_DERIVED = (
    *("surplus_kg", "missing_kg", "filler_kg", "run_list", "done", "to_buy"),
    *("leftovers", "remaining_stock"),
)
_SCALARS = {str, int, float, bool, type(None)}


def plain(value: Any) -> Any:
    """Return a plan, or a part of one, as JSON."""
    if isinstance(value, tuple):
        return [each if type(each) in _SCALARS else plain(each) for each in value]
    if isinstance(value, dict):
        return dict(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if not dataclasses.is_dataclass(value):
        return value
    return {
        name: each if type(each := getattr(value, name)) in _SCALARS else plain(each)
        for name in value.__dataclass_fields__
        if name not in ("_stats", "setup_numbers")
    }
