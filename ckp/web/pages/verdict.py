"""What the checker says of a slitting plan as it stands on the page."""

from typing import NamedTuple

from ckp.base.errors import InputError
from ckp.report.slitting.units import ShownUnits
from ckp.web.work import Work


class PageVerdict(NamedTuple):
    """Planning again mends the `faults`. Those of locked set-ups `block` it.

    The `summary` goes on from the word "valid".
    """

    block: list[str]
    faults: list[str]
    summary: str


def verdict(work: Work) -> PageVerdict:
    run, options = work.problem.slit_run(), work.inputs.slitting_options()
    assert work.stated
    checked, block = run.check(work.stated, options), []
    try:
        if work.locked:
            run.start_from(work.stated, work.locked, options)
    except InputError as error:
        first, *lines = ShownUnits(run.units).sentence(str(error)).split("\n  ")
        block = lines or [first]
    return PageVerdict(
        block, [each for each in checked.faults if each not in block], checked.summary
    )
