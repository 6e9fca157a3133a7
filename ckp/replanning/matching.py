"""Whether the orders and coils that an earlier plan names are still those of today's sheets."""

from collections.abc import Collection
from dataclasses import replace

from ckp.base.fields import shown
from ckp.check.stated import StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import SheetRows
from ckp.formats.questions import Choice, Location, Question, some
from ckp.replanning.assumptions import ORDERS_CLOSED, ROWS_EDITED, ROWS_MOVED
from ckp.replanning.changes import names_in
from ckp.replanning.edits import renamed


class PlanMatch:
    """An earlier plan beside today's sheets, with these set-ups locked."""

    def __init__(self, problem: PlantProblem, stated: StatedPlan, locked: Collection[int]) -> None:
        orders = SheetRows("order", problem.orders, problem.sheets.order_tables)
        self.stated, self._rows = stated, {rows.kind: rows for rows in (orders, problem.coil_rows)}
        every = names_in(stated, range(len(stated.setups)))
        every["order"] |= dict.fromkeys(each["name"] for each in stated.document.get("unmet", ()))
        self._orders = every["order"]
        self._moves = {
            kind: rows.moves(stated.record(kind, name) for name in every[kind])
            for kind, rows in self._rows.items()
        }
        held = names_in(stated, (at for at, setup in enumerate(stated.setups) if setup in locked))
        self._doubtful = [
            (kind, name)
            for kind, moves in self._moves.items()
            for name in moves
            if name in held[kind]
        ]

    @property
    def question(self) -> Question | None:
        """The next that must be answered before the plan is gone on from."""
        source = Location(self.stated.source)
        if self._doubtful:
            kind, name = self._doubtful[0]
            found = all(self._moves[kind][name] for kind, name in self._doubtful)
            more = f" and {len(self._doubtful) - 1:,} more" * (len(self._doubtful) > 1)
            now = (
                f"What the plan had there is now {shown(self._moves[kind][name])}"
                if found
                else "If it is another one, unlock the set-up or restore the sheet's rows"
            )
            text = (
                f"a locked set-up has {kind} {shown(name)}{more}, which goes by its row, "
                f"and that row may no longer hold the same {kind}. {now}"
            )
            return Question(
                "start", source, text, [*zip([*[ROWS_MOVED] * found, ROWS_EDITED])], found
            )
        if missing := self._missing:
            text = f"it has orders that the sheets lack: {some(missing)}"
            text += ". If they are still wanted, add them to the order sheet"
            return Question("start", source, text, [(ORDERS_CLOSED,)], offered=True)
        return None

    @property
    def _missing(self) -> list[str]:
        orders, moves = self._rows["order"], self._moves["order"]
        gone = (name for name in self._orders if name not in orders and not moves.get(name))
        settled = orders.left_out | self.stated.dropped
        return [name for name in gone if name not in settled]

    def answered(self, answer: Choice) -> StatedPlan:
        stated = self.stated
        if answer == ORDERS_CLOSED:
            return replace(stated, dropped=stated.dropped.union(self._missing))
        if answer == ROWS_MOVED:
            return self.followed()
        rows = ((kind, name, self._rows[kind]) for kind, name in self._doubtful)
        today = {(kind, name): own.record(name) for kind, name, own in rows if name in own}
        gone = {key for key in self._doubtful if key not in today}
        records = {key: each for key, each in stated.records.items() if key not in gone}
        return replace(stated, records=records | today)

    def followed(self) -> StatedPlan:
        """Return the plan with today's name for each row that has moved."""
        pairs = ((kind, *pair) for kind, moves in self._moves.items() for pair in moves.items())
        names = {(kind, old): new for kind, old, new in pairs if new}
        return renamed(self.stated, names) if names else self.stated
