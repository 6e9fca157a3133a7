"""Going on from an earlier plan, with the set-ups that are locked or done."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_PIECES
from ckp.base.terminal import shorten
from ckp.check.slitting import PlanCheck
from ckp.check.stated import Amendments, Place, StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.questions import Choice, Location, Note, ranges
from ckp.replanning import changes, order_changes
from ckp.replanning.amendments import amended
from ckp.replanning.assumptions import checked_assumptions
from ckp.replanning.done import marked, still_to_run
from ckp.replanning.edits import as_given
from ckp.replanning.matching import PlanMatch
from ckp.steel.input.earlier import Earlier, EarlierPattern
from ckp.steel.input.runs import CoilCut, Strips

_FAULTS_SHOWN, _CHANGES_SHOWN = 10, 5


class Resumption(NamedTuple):
    """The arguments of `slit` that say what to go on from, and what to change. None is checked."""

    start: Any = None
    lock: Any = None
    unlock: Any = None
    done: Any = None
    afresh: Any = False
    accept: Any = None
    partial_for: Any = None
    assume: Any = None


def resumed(problem: PlantProblem, given: Resumption) -> PlantProblem:
    """Return the problem with its changes, going on from an earlier plan if there is one."""
    more, fewer, done = (
        _checked_setups(getattr(given, key), key, given.start) for key in ("lock", "unlock", "done")
    )
    answers, afresh = checked_assumptions(given.assume), fields.flag(given.afresh, "afresh")
    changes_asked = order_changes.requested(given.accept, given.partial_for)
    if both := more & fewer:
        raise InputError(f"set-up {min(both)} is both to be locked and to be unlocked")
    if given.start is None:
        return (
            _changed(problem, Amendments(), (), *changes_asked) if any(changes_asked) else problem
        )
    problem, stated = problem.read_plan(given.start)
    if stated.faults:
        raise InputError(f"{stated.source}, {stated.faults[0]}")
    earlier, run = stated.amendments, {row.setup for row in stated.amendments.done}
    for numbers, action in ((more, "lock"), (fewer, "unlock"), (done, "mark as done")):
        _require_setups(stated, numbers - run, action)
    amendments = earlier._replace(done=marked(problem, stated, done, earlier.done))
    problem = _changed(problem, amendments, answers, *changes_asked)
    stated = still_to_run(stated, problem)
    listed = (order.name for order in earlier.rush if order not in problem.amendments.rush)
    stated = replace(stated, dropped=stated.dropped.union(listed))
    locked = ((stated.locked | more) - fewer).intersection(stated.setups)
    while question := (match := PlanMatch(problem, stated, locked)).question:
        text = ". ".join([question.text, *map(str.capitalize, changes.forgotten(stated, problem))])
        answer = question._replace(text=text).answer_among(answers)
        stated = match.answered(answer)
        answers.remove(answer)
    return keeping_to(problem, match.followed(), locked, afresh=afresh)


def _changed(
    problem: PlantProblem,
    amendments: Amendments,
    answers: Sequence[Choice],
    accept: Mapping[str, Any],
    partial_for: Sequence[str],
) -> PlantProblem:
    """Return the amended problem, with these further changes to its orders."""
    own = amended(problem, amendments, answers)
    if not (accept or partial_for):
        return own
    for name, amount in accept.items():
        changed = order_changes.accepting(own, name, amount)
        own = replace(own, amendments=own.amendments._replace(changed=changed))
    for name in partial_for:
        changed = order_changes.with_change(own, name, partial=True)
        own = replace(own, amendments=own.amendments._replace(changed=changed))
    return amended(problem, own.amendments)


def keeping_to(
    problem: PlantProblem, plan: StatedPlan, lock: frozenset[int], *, afresh: bool = False
) -> PlantProblem:
    """Return the problem with an earlier plan to keep to, which must have no question left.

    Planning `afresh` keeps only its locked set-ups, and the numbers of any that come out the same.
    """
    earlier = _earlier_plan(problem, plan, lock)
    notes = changes.gone(plan, problem)
    places = [place for place, setup in enumerate(plan.setups) if setup in lock]
    doubts = changes_since(problem, plan, places) if lock else []
    patterns = chain(earlier.locked, earlier.others, earlier.partial_runs)
    doubts += changes.forgotten(plan, problem)
    if not (afresh or problem.amendments.done or any(each.cut.strip_counts() for each in patterns)):
        doubts.append("it has none of today's orders to keep")
    log = problem.log.extended(Note("start", Location(plan.source), text) for text in notes)
    warnings = tuple(f"{plan.source}: {text}" for text in doubts)
    earlier = Earlier(earlier.locked) if afresh else earlier
    return replace(problem, earlier=earlier, before=plan, log=log, warnings=warnings)


def changes_since(problem: PlantProblem, plan: StatedPlan, places: Iterable[int]) -> list[str]:
    """Say how today's sizes in these patterns, and today's settings, differ from the plan's."""
    sizes = (text for _, text in changes.resized(plan, places, problem))
    return [*islice(sizes, _CHANGES_SHOWN), *changes.other_settings(plan, problem)]


def _checked_setups(setups: Any, where: str, start: Any) -> frozenset[int]:
    setups = list(setups) if isinstance(setups, set | frozenset) else setups
    listed = fields.sequence(() if setups is None else setups, where, MAX_PIECES)
    if listed and start is None:
        raise InputError(f"{where} needs an earlier plan: the one to start from")
    return frozenset(fields.count(each, f"a set-up of {where}", 1, MAX_PIECES) for each in listed)


def _require_setups(stated: StatedPlan, numbers: frozenset[int], action: str) -> None:
    if unknown := numbers.difference(stated.setups):
        there = shorten(ranges(sorted(set(stated.setups))), 200) or "none"
        raise InputError(
            f"{stated.source}: there is no set-up {min(unknown)} to {action}. It has {there}"
        )


def _earlier_plan(problem: PlantProblem, stated: StatedPlan, lock: frozenset[int]) -> Earlier:
    """Return the plan for the search, which mends the faults of set-ups that are not locked."""
    if stated.faults:
        raise InputError(f"{stated.source}, {stated.faults[0]}")
    by_setup = stated.places_by_setup()
    places = {number: place for place, number in enumerate(by_setup)}
    numbered = [(place, setup) for setup, own in by_setup.items() for place in own]
    locked = [place for place, setup in numbered if setup in lock]
    if faults := _faults(problem, stated, locked):
        lines = "".join(f"\n  {fault}" for fault in faults[:_FAULTS_SHOWN])
        raise InputError(
            f"{stated.source}: a locked set-up cannot be run. If it has been run, mark it as done. "
            f"Or else unlock it, or mend this:{lines}"
        )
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
        lost = not changes.names_in(stated, [place])["order"].keys() <= order_places.keys()
        return EarlierPattern(places[stated.setups[place]], cut, coil, given["coils"], parts, lost)

    others = [place for place, setup in numbered if setup not in lock]
    runs = _partial_runs(problem, stated, locked, others)
    return Earlier(
        locked=[*map(pattern, locked)],
        others=[pattern(place) for place in others if place not in runs],
        partial_runs=[*map(pattern, runs)],
        short=changes.short_as_before(stated, problem),
        freezes=not any(changes.other_settings(stated, problem)),
    )


def _partial_runs(
    problem: PlantProblem, stated: StatedPlan, locked: Sequence[int], others: Sequence[int]
) -> list[int]:
    """Return the patterns over part of a coil that single orders allow, if they can be run."""
    runs: list[int] = []
    allowed = not problem.partial and any(order.partial for order in problem.orders)
    for place in others if allowed else ():
        if stated.document["patterns"][place]["coils"] % 1:
            runs += [] if _faults(problem, stated, [*locked, *runs, place]) else [place]
    return runs


def _faults(problem: PlantProblem, stated: StatedPlan, places: Sequence[int]) -> list[str]:
    """Return why these patterns cannot be run as they are."""

    def locate(place: Place) -> str:
        own = places[place.pattern]
        setup, where = f"set-up {stated.setups[own]}", stated.locate(place._replace(pattern=own))
        return where if where.startswith(setup) else f"{setup}, {where}"

    patterns = [as_given(stated.document["patterns"][place]) for place in places]
    if not patterns:
        return []
    given = problem.orders, problem.coils, problem.plant, problem.partial
    check = PlanCheck({"patterns": patterns}, *given, locate=locate, whole=False, done=problem.done)
    changed = changes.resized(stated, places, problem)
    other = [text for size, text in changed if size.field == "width" and size.row is None]
    return [*other, *check.faults]
