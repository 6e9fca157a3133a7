"""Going on from an earlier plan, with the set-ups that are locked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_PIECES
from ckp.check.slitting import PlanCheck
from ckp.check.stated import Place, StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.questions import Location, Note, listed_numbers
from ckp.replanning import changes
from ckp.replanning.amendments import amended
from ckp.replanning.assumptions import checked_assumptions
from ckp.replanning.edits import as_given
from ckp.replanning.matching import PlanMatch
from ckp.steel.input.earlier import Earlier, EarlierPattern
from ckp.steel.input.runs import CoilCut, Strips

_FAULTS_SHOWN, _CHANGES_SHOWN = 10, 5


def resumed(
    problem: PlantProblem, start: Any, lock: Any = None, unlock: Any = None, assume: Any = None
) -> PlantProblem:
    """Return the problem of going on from the plan `start`, if there is one. See `slit`."""
    more, fewer = _checked_setups(lock, "lock", start), _checked_setups(unlock, "unlock", start)
    answers = checked_assumptions(assume)
    if both := more & fewer:
        raise InputError(f"set-up {min(both)} is both to be locked and to be unlocked")
    if start is None:
        return problem
    problem, stated = problem.read_plan(start)
    _require_setups(stated, fewer, "unlock")
    problem = amended(problem, stated.amendments, answers)
    listed = (order.name for order in stated.amendments.rush if order not in problem.rush)
    stated = replace(stated, dropped=stated.dropped.union(listed))
    locked = (stated.locked | more) - fewer
    while question := (match := PlanMatch(problem, stated, locked)).question:
        answer = question.answer_among(answers)
        stated = match.answered(answer)
        answers.remove(answer)
    return keeping_to(problem, match.followed(), locked)


def keeping_to(problem: PlantProblem, plan: StatedPlan, lock: frozenset[int]) -> PlantProblem:
    """Return the problem with an earlier plan to keep to, which must have no question left."""
    earlier = _earlier_plan(problem, plan, lock)
    notes = changes.gone(plan, problem)
    places = [place for place, setup in enumerate(plan.setups) if setup in lock]
    doubts = changes_since(problem, plan, places) if lock else []
    if not any(each.cut.strip_counts() for each in chain(*earlier)):
        doubts.append("it has none of today's orders to keep")
    log = problem.log.extended(Note("start", Location(plan.source), text) for text in notes)
    warnings = tuple(f"{plan.source}: {text}" for text in doubts)
    return replace(problem, earlier=earlier, log=log, warnings=warnings)


def changes_since(problem: PlantProblem, plan: StatedPlan, places: Iterable[int]) -> list[str]:
    """Say how today's sizes in these patterns, and today's settings, differ from the plan's."""
    sizes = (text for _, text in changes.resized(plan, places, problem))
    settings = vars(problem.plant) | {"setup_cost": problem.setup_cost}
    return [*islice(sizes, _CHANGES_SHOWN), *changes.other_settings(plan, settings)]


def _checked_setups(setups: Any, where: str, start: Any) -> frozenset[int]:
    setups = list(setups) if isinstance(setups, set | frozenset) else setups
    listed = fields.sequence(() if setups is None else setups, where, MAX_PIECES)
    if listed and start is None:
        raise InputError(f"{where} needs an earlier plan: the one to start from")
    return frozenset(fields.count(each, f"a set-up of {where}", 1, MAX_PIECES) for each in listed)


def _require_setups(stated: StatedPlan, numbers: frozenset[int], action: str) -> None:
    if unknown := numbers.difference(stated.setups):
        there = listed_numbers(sorted(set(stated.setups)), 30) or "none"
        raise InputError(
            f"{stated.source}: there is no set-up {min(unknown)} to {action}. It has {there}"
        )


def _earlier_plan(problem: PlantProblem, stated: StatedPlan, lock: frozenset[int]) -> Earlier:
    """Return the plan for the search, which mends the faults of set-ups that are not locked."""
    if stated.faults:
        raise InputError(f"{stated.source}, {stated.faults[0]}")
    _require_setups(stated, lock, "lock")
    numbered = sorted(enumerate(stated.setups), key=lambda pair: pair[1])
    locked = [place for place, setup in numbered if setup in lock]
    _require_valid(problem, stated, locked)
    order_places = {order.name: place for place, order in enumerate(problem.orders)}
    coil_places = {coil.name: place for place, coil in enumerate(problem.coils)}

    def strips(counts: Mapping[str, int]) -> Strips:
        return tuple((order_places[name], n) for name, n in counts.items() if name in order_places)

    def pattern(place: int) -> EarlierPattern:
        given = stated.document["patterns"][place]
        rolled = given.get("intermediates", ())
        held = tuple(filter(None, (strips(each["strips"]) for each in rolled)))
        cut = CoilCut(0, held, strips(given.get("free_strips", {})))
        parts = tuple(each.get("parts") for each in (given, *rolled))
        coil = coil_places.get(given["coil"])
        return EarlierPattern(stated.setups[place], cut, coil, given["coils"], parts)

    others = [pattern(place) for place, setup in numbered if setup not in lock]
    return Earlier(list(map(pattern, locked)), others)


def _require_valid(problem: PlantProblem, stated: StatedPlan, locked: Sequence[int]) -> None:
    def locate(place: Place) -> str:
        own = locked[place.pattern]
        setup, where = f"set-up {stated.setups[own]}", stated.locate(place._replace(pattern=own))
        return where if where.startswith(setup) else f"{setup}, {where}"

    patterns = [as_given(stated.document["patterns"][place]) for place in locked]
    if not patterns:
        return
    given = problem.orders, problem.coils, problem.plant, problem.partial
    check = PlanCheck({"patterns": patterns}, *given, locate=locate, whole=False)
    changed = changes.resized(stated, locked, problem)
    other = [text for size, text in changed if size.field == "width" and size.row is None]
    if faults := [*other, *check.faults][:_FAULTS_SHOWN]:
        lines = "".join(f"\n  {fault}" for fault in faults)
        raise InputError(
            f"{stated.source}: a locked set-up cannot be run. Unlock it, or mend this:{lines}"
        )
