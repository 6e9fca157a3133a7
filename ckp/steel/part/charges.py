"""What steers a part's search beside the cost: the time of urgent runs, and coils put back."""

from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.part.working_solution import WorkingSolution
from ckp.steel.rules.tolerances import SLACK

# A put-back counts for at least this share of a typical coil's cost.
LEAST_PUT_BACK = 0.01


class Charges(NamedTuple):
    """The charge for a lot that ends within a coil, and for each minute of a run with an order.

    The annealer has the same sum compiled in `SlittingState.inspect`.
    """

    put_back: float = 0.0
    urgencies: Floats | None = None

    def of(self, part: PlantPart, solution: WorkingSolution) -> float:
        lengths, total = solution.lengths, 0.0
        if self.put_back:
            total += self.put_back * np.count_nonzero(np.abs(lengths - lengths.round()) > SLACK / 2)
        if self.urgencies is not None and len(lengths):
            coils = np.bincount(solution.lots[:, 0], lengths)
            urgencies = np.zeros(len(coils))
            np.maximum.at(urgencies, solution.strips[:, 0], self.urgencies[solution.strips[:, 2]])
            total += float(urgencies @ (part.plant.setup_minutes + coils * part.plant.coil_minutes))
        return float(total)


def charges_of(part: PlantPart, urgencies: Floats | None) -> Charges:
    """Return a part's charges. The `urgencies` are by the places of all the plant's orders."""
    coil = part.price * float(part.kinds.kg @ part.kinds.counts / part.kinds.counts.sum())
    put_back = max(part.plant.put_back_cost, LEAST_PUT_BACK * coil) * part.partial
    own = None if urgencies is None else urgencies[part.orders.places]
    return Charges(put_back, own if own is not None and own.any() else None)
