"""What leaves the page: the shop's sheets, the workbook, the stock that remains, the plant file."""

from functools import partial

from ckp.base.errors import InputError
from ckp.formats.export import workbook_bytes
from ckp.report.cutting.html import plan_page
from ckp.report.slitting.html import slitting_page
from ckp.report.slitting.workbook import plan_workbook
from ckp.web.settings import SLITTING, plant_file
from ckp.web.wording import worded
from ckp.web.work import Work

NAMES = ("plan.xlsx", "remaining.xlsx", "remaining.csv", "plant.toml")


def sheets(work: Work) -> str:
    _require_current(work)
    if work.inputs.kind == SLITTING:
        return slitting_page(work.plan, worded=partial(worded, kind=SLITTING))
    return plan_page(work.plan, work.problem.list_run().wording)


def content(work: Work, name: str) -> bytes:
    slitting = work.inputs.kind == SLITTING
    if name == "plant.toml":
        if not slitting:
            raise InputError("only a slitting plan has a plant file")
        return plant_file(work.inputs.texts, work.inputs.answers)
    _require_current(work)
    if name != "plan.xlsx":
        run = work.problem.slit_run() if slitting else work.problem.list_run()
        return run.remaining_file(work.plan, name)
    if slitting:
        return workbook_bytes(plan_workbook(work.plan, work.to_pick, work.locked))
    return work.problem.list_run().plan_file(work.plan, name)


def _require_current(work: Work) -> None:
    """Nothing goes to the shop that the checker has not passed as it stands."""
    if not work.is_current:
        raise InputError("there is no plan for things as they now stand. Plan first")
