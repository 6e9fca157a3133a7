"""Lasting numbers for the set-ups, and the list of what has changed since the earlier plan.

A number stands for one printed page. So a set-up that changes in any way gets a new one.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ckp.check.coils import fields_of
from ckp.check.stated import StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import ROUNDING
from ckp.formats.questions import some
from ckp.replanning.changes import resized
from ckp.steel.results.plan import SetupChange, SlittingPlan

# Lengths that differ by less than this share of a coil are the same to a slitter.
SAME_LENGTH = 0.002


class _Content(NamedTuple):
    """A set-up's lengths, by coil, strips and parts, and its knives if they are known."""

    runs: dict[tuple[str, str, str], float]
    knives: Sequence[float] | None
    orders: set[str]

    @property
    def coils(self) -> list[str]:
        return list(dict.fromkeys(coil for coil, _, _ in self.runs))

    def has_knives_of(self, other: "_Content") -> bool:
        if self.knives is None or other.knives is None:
            return not {run[1] for run in self.runs}.isdisjoint(run[1] for run in other.runs)
        pairs = zip(self.knives, other.knives, strict=False)
        same = all(abs(own - their) < ROUNDING["width"] for own, their in pairs)
        return same and len(self.knives) == len(other.knives)

    def is_as(self, other: "_Content") -> bool:
        if self.runs.keys() != other.runs.keys() or not self.has_knives_of(other):
            return False
        return all(abs(length - other.runs[run]) < SAME_LENGTH for run, length in self.runs.items())


def _content(patterns: Sequence[Mapping[str, Any]], knives: Sequence[float] | None) -> _Content:
    content = _Content({}, knives, set())
    for pattern in patterns:
        rolled, parts = [*map(fields_of, pattern.get("intermediates", ()))], pattern.get("parts", 1)
        strips = [*(each["strips"] for each in rolled), pattern.get("free_strips", {})]
        across = [parts, *(each.get("parts", parts) for each in rolled)]
        run = pattern["coil"], repr(strips), repr(across)
        content.runs[run] = content.runs.get(run, 0) + pattern["coils"]
        content.orders.update(*strips)
    return content


def numbered(plan: SlittingPlan, problem: PlantProblem) -> SlittingPlan:
    """Return the plan with its set-ups' numbers and its changes, if it goes on from another."""
    if (before := problem.before) is None:
        return plan
    old, last = _earlier(before, problem), max([before.last_number, *before.setups, *before.knives])
    by_coil: dict[str, list[int]] = {}
    for number, content in old.items():
        for coil in content.coils:
            by_coil.setdefault(coil, []).append(number)
    by_runs = {frozenset(content.runs): number for number, content in old.items()}
    numbers, new = [], dict[int, _Content]()
    for setup in plan.run_list:
        own = _content([vars(plan.patterns[place]) for place in setup.patterns], setup.knives)
        likely = [by_runs.get(frozenset(own.runs), 0), *by_coil.get(own.coils[0], ())[:100]]
        if number := next((each for each in likely if each in old and own.is_as(old[each])), 0):
            del old[number]
        else:
            new[number := (last := last + 1)] = own
        numbers.append(number)
    done = {row.setup for row in problem.amendments.done}
    deleted = sorted(before.knives.keys() - {*before.setups, *done})
    changes = (
        *_changes(old, new),
        *(SetupChange("dropped", None, each, "deleted") for each in deleted),
    )
    return replace(plan, setup_numbers=tuple(numbers), last_number=last, changes=changes)


def _earlier(before: StatedPlan, problem: PlantProblem) -> dict[int, _Content]:
    patterns = before.patterns_by_setup()
    old = {number: _content(own, before.knives.get(number)) for number, own in patterns.items()}
    sizes = resized(before, range(len(before.setups)), problem)
    wider = {(size.kind, size.name) for size, _ in sizes if size.field == "width"}
    for number, content in old.items() if wider else ():
        names = [
            *(("coil", name) for name in content.coils),
            *(("order", o) for o in content.orders),
        ]
        old[number] = content if wider.isdisjoint(names) else content._replace(knives=())
    return old


def _changes(old: dict[int, _Content], new: dict[int, _Content]) -> Iterator[SetupChange]:
    """Pair each new set-up with a lost one that has its knives and an order, or else a coil."""
    by_order: dict[str, list[int]] = {}
    for number, content in old.items():
        for name in content.orders:
            by_order.setdefault(name, []).append(number)
    pairs: dict[int, tuple[int, _Content]] = {}
    for by_knives in (True, False):
        for number, own in ((number, own) for number, own in new.items() if number not in pairs):
            for was in (
                each for name in sorted(own.orders) for each in by_order.get(name, ())[:100]
            ):
                if was in old and (
                    own.has_knives_of(old[was]) if by_knives else {*own.coils} & {*old[was].coils}
                ):
                    pairs[number] = was, old.pop(was)
                    break
    for number, own in new.items():
        if number in pairs:
            yield SetupChange(
                "changed", number, pairs[number][0], _difference(pairs[number][1], own)
            )
        else:
            yield SetupChange("added", number, None, f"on {some(own.coils)}")
    for was, own in old.items():
        yield SetupChange("dropped", None, was, f"it was on {some(own.coils)}")


def _difference(old: _Content, new: _Content) -> str:
    more, fewer = ([c for c in a.coils if c not in b.coils] for a, b in ((new, old), (old, new)))
    same_strips = {run[1] for run in old.runs} == {run[1] for run in new.runs}
    said = [f"now on {some(more)}"] * bool(more) + [f"no longer on {some(fewer)}"] * bool(fewer)
    if not new.has_knives_of(old) and old.knives != ():
        said.insert(0, "other knives")
    elif not same_strips:
        said.insert(0, "other strips")
    return "; ".join(said) or ("edited" if old.knives == () else "other lengths or parts")
