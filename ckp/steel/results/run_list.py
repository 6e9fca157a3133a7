"""Set-ups as the shop counts them."""

from ckp.steel.input.model import Coil
from ckp.steel.results.plan import CoilResult, Setup, SlitPattern, SlittingPlan
from ckp.steel.rules.materials import grade_key

SetupKey = tuple[str, float | None, tuple[float, ...], bool]


def setup_key(pattern: SlitPattern, coil: Coil | CoilResult, locked: bool) -> SetupKey:
    """Coils of one grade and thickness that are cut at the same positions share a set-up.

    One that is locked takes no further coils.
    """
    return grade_key(coil.grade), coil.thickness, pattern.knives, locked


def setups_of(plan: SlittingPlan) -> tuple[Setup, ...]:
    coils = {coil.name: coil for coil in plan.coils}
    shared: dict[SetupKey, list[int]] = {}
    for place, pattern in enumerate(plan.patterns):
        key = setup_key(pattern, coils[pattern.coil], place < plan.locked_patterns)
        shared.setdefault(key, []).append(place)
    setups: list[Setup] = []
    for (_, thickness, knives, _), places in shared.items():
        grade = coils[plan.patterns[places[0]].coil].grade
        length = sum(plan.patterns[place].coils for place in places)
        moved = len(set(knives).difference(setups[-1].knives if setups else ()))
        setups.append(Setup(grade, thickness, knives, tuple(places), length, moved))
    return tuple(setups)
