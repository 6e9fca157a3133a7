"""Ruin and recreate on trees of cuts, after Gardeyn and Wauters' goal-driven search.

A step takes a few parts out of a few sheets, and gives each waiting item the slot that it fits
best. No sheet or compartment is started that would take the cost over a ceiling, so some items
stay out. The search lowers their weight, and an item that stays out grows heavier.

A tidy packing has no item out. Its steps lower the cost net of leftovers, and then the score.
"""

cimport cython
from libc.math cimport INFINITY, log, pow

from ckp.kernels.guillotine.cut_tree cimport Part, Stock, holds, is_panel
from ckp.kernels.guillotine.packing cimport Packing
from ckp.kernels.guillotine.parameters cimport (
    BLINKING,
    COST_IN_CUTS,
    FADING,
    FADING_STEPS,
    HEAT,
    MOST_RUINED,
    MOST_TOURNAMENT,
    NEXT_SHEET,
    OUT_MARGIN,
    OUT_WEIGHT,
    SCORE_WEIGHT,
    SLOT_STEPS,
    STEP_STEPS,
)
from ckp.kernels.guillotine.sheet cimport SHEET, Item, Region, orientations
from ckp.kernels.guillotine.slots cimport Bin, Slot, misfit
from ckp.kernels.support.clock cimport count_steps, spend
from ckp.kernels.support.numbers cimport i64
from ckp.kernels.support.random cimport below, uniform
from ckp.kernels.support.sort cimport Ranked, rank


cdef struct Placing:
    const Slot* slot
    double misfit
    int index
    int count           # of the parts of the piece
    Part[2] piece


@cython.final
cdef class Repacker(Packing):
    """A packing that searches for as long as its clock lets it. `areas` has one for each row.

    With `repeats`, it chooses how often a new pattern is cut. Without, that is once.
    """

    cdef const double[::1] areas
    cdef double* weights    # of each row, in units of the mean area
    cdef Ranked* order
    cdef double ceiling, mean_area, unit_cost, heat, blinking
    cdef bint repeats
    cdef i64 steps

    def __init__(self, *given, const double[::1] areas, bint repeats):
        cdef i64 row, stock
        cdef double count = 0
        Packing.__init__(self, *given)
        self.areas, self.repeats = areas, repeats
        self.weights = <double*>self.memory.allocate(len(areas), sizeof(double))
        self.order = <Ranked*>self.memory.allocate(len(areas), sizeof(Ranked))
        for row in range(len(areas)):
            self.mean_area += areas[row] * self.need[row]
            count += self.need[row]
        self.mean_area = self.mean_area / count if count else 1
        for row in range(len(areas)):
            self.weights[row] = areas[row] / self.mean_area
        for stock in range(len(self.available)):
            self.unit_cost = max(self.unit_cost, self.stocks[stock].cost)
        self.unit_cost = self.unit_cost or 1

    def fill(self):
        """Place the waiting items, the largest first, on the stock that is cheapest by its area."""
        self.ceiling, self.blinking = INFINITY, 0
        with nogil:
            self.recreate(INFINITY)
            self.commit()

    def search(self, double ceiling, double record):
        """Search under the ceiling until the waiting items' area is at most `record`, if ever."""
        cdef bint found = False
        self.ceiling, self.blinking, self.heat = ceiling, BLINKING, HEAT
        with nogil:
            while self.totals.cost > ceiling and self.shed():
                self.commit()
            while self.totals.cost <= ceiling and not spend(self.clock, STEP_STEPS):
                found = self.waiting(&self.areas[0]) <= record
                if found:
                    break
                self.step()
                self.reweigh()
        return found

    def anneal(self, double ceiling, double heat):
        """Anneal a tidy packing at this heat, with its cost net of leftovers within the ceiling."""
        self.ceiling, self.blinking, self.heat = ceiling, BLINKING, heat
        with nogil:
            while not spend(self.clock, STEP_STEPS):
                self.step()

    cdef double waiting(self, const double* weights) noexcept nogil:
        cdef double total = 0
        cdef i64 i
        for i in range(self.listed_count):
            total += weights[self.listed[i]] * max(self.need[self.listed[i]], 0)
        return total

    cdef double energy(self) noexcept nogil:
        cdef double cost = self.totals.cost - self.totals.credit
        if not self.tidy:
            return self.waiting(self.weights) + (
                SCORE_WEIGHT * self.totals.score * self.unit_area / self.mean_area)
        if cost > self.ceiling or self.waiting(self.weights):
            return INFINITY
        return COST_IN_CUTS * cost / self.unit_cost + self.totals.score

    cdef void step(self) noexcept nogil:
        cdef double slack = -self.heat * log(uniform(&self.random)), bar = self.energy() + slack
        cdef double most = 0 if self.tidy else self.waiting(self.weights) + slack + OUT_MARGIN
        self.ruin()
        if self.recreate(most) and self.energy() <= bar:
            self.commit()
        else:
            self.undo()

    cdef void reweigh(self) noexcept nogil:
        cdef i64 i, row
        for i in range(self.listed_count):
            self.weights[self.listed[i]] += OUT_WEIGHT * self.areas[self.listed[i]] / self.mean_area
        self.steps += 1
        if self.steps % FADING_STEPS == 0:
            for row in range(self.areas.shape[0]):
                self.weights[row] += FADING * (self.areas[row] / self.mean_area - self.weights[row])
            count_steps(self.clock, self.areas.shape[0] // 4)

    cdef bint shed(self) noexcept nogil:
        """Take out the sheet or the compartment that holds least for what it saves."""
        cdef const Bin* sheet
        cdef const Part* part
        cdef double excess = self.totals.cost - self.ceiling, least = INFINITY, saved, loss
        cdef int index, i, chosen = -1, chosen_part = 0
        for index in range(self.top):
            sheet = self.bins + index
            for i in range(sheet.count):
                part, saved = sheet.parts + i, sheet.cost * (i == 0)
                if is_panel(part):
                    saved = self.stocks[sheet.stock].regions[-2 - part.code].cost
                if saved > 0:
                    loss = part.filled * sheet.repeat / min(saved * sheet.repeat, excess)
                    loss *= 1 + uniform(&self.random)
                    if loss < least:
                        least, chosen, chosen_part = loss, index, i
        return chosen >= 0 and self.take_out(chosen, chosen_part)

    cdef int draw_sheet(self) noexcept nogil:
        cdef int index = below(&self.random, self.top)
        while not self.bins[index].count:
            index = (index + 1) % self.top
        return index

    cdef void ruin(self) noexcept nogil:
        """Take random parts out of a few sheets, more often of those with large free areas."""
        cdef int left = 2 + below(&self.random, MOST_RUINED - 1), index = -1, other, _, taken = 1
        while left > 0 and taken and self.totals.sheets:
            if index < 0 or not self.bins[index].count or uniform(&self.random) < NEXT_SHEET:
                index = self.draw_sheet()
                for _ in range(below(&self.random, MOST_TOURNAMENT)):
                    other = self.draw_sheet()
                    if self.bins[other].spare > self.bins[index].spare:
                        index = other
            taken = self.take_out(index, below(&self.random, self.bins[index].count))
            left -= taken

    cdef bint recreate(self, double most) noexcept nogil:
        """Place the waiting items. Give up once those with no place weigh more than `most`."""
        cdef double noise = uniform(&self.random) * (self.blinking > 0), out = 0
        cdef i64 i, row, count = self.listed_count
        for i in range(count):
            row = self.listed[i]
            self.order[i] = Ranked(
                self.weights[row] * (1 + noise * (2 * uniform(&self.random) - 1)), row)
        rank(self.order, count)
        for i in range(count):
            row = self.order[i].index
            while self.need[row] > 0 and self.place(row):
                if spend(self.clock, 0):
                    return False
            out += self.weights[row] * max(self.need[row], 0)
            if out > most or self.clock.halted:
                return False
        return True

    cdef bint place(self, i64 row) noexcept nogil:
        """Place one item: among others if it can be, or in a new compartment, or on a new sheet."""
        cdef Placing best
        cdef int index, tries
        best.slot, best.misfit = NULL, INFINITY
        for tries in range(2):
            count_steps(self.clock, self.top)
            for index in range(self.top):
                if self.bins[index].slot_count:
                    self.consider(row, index, tries, self.blinking, &best)
            if best.slot != NULL:
                return self.put(best.index, best.slot, best.piece, best.count)
        index = self.choose_sheet(row)
        if index < 0:
            return False
        self.consider(row, index, False, 0, &best)
        self.consider(row, index, True, 0, &best)
        if best.slot == NULL:   # by the rounding of the costs
            self.changed(index)
            return False
        return self.put(index, best.slot, best.piece, best.count)

    cdef inline double spare_cost(self) noexcept nogil:
        return INFINITY if self.tidy else self.ceiling - self.totals.cost

    cdef inline void consider(
        self, i64 row, int index, bint wrapped, double blinking, Placing* best
    ) noexcept nogil:
        """Note a bin's best slot for an item, bare or `wrapped` in a new compartment."""
        cdef const Bin* sheet = self.bins + index
        cdef const Stock* stock = self.stocks[sheet.stock]
        cdef i64 code = self.items[sheet.stock, row], format
        if code < 0 or sheet.repeat > self.need[row] + self.surplus[row]:
            return
        cdef const Item* item = stock.items + code
        cdef const Region* region = stock.regions + item.region
        cdef i64[2] size, outer
        cdef int turn
        if wrapped and (item.region == SHEET or region.cost * sheet.repeat > self.spare_cost()):
            return
        for turn in range(orientations(item)):
            size = [item.size[turn], item.size[1 - turn]]
            if not wrapped and self.scan(index, item.region, size, blinking, best):
                best.count, best.piece[0].code, best.piece[0].size = 1, code, size
            for format in range(
                region.first_format, region.first_format + region.formats * wrapped
            ):
                if holds(stock.formats + format, region.margin, size, sheet.room, outer):
                    if self.scan(index, SHEET, outer, 0.5 * (blinking > 0), best):
                        best.count, best.piece[1].code, best.piece[1].size = 2, code, size
                        best.piece[0].code, best.piece[0].format = -2 - item.region, format
                        best.piece[0].axis = below(&self.random, 2)

    cdef inline bint scan(
        self, int index, int region, const i64* size, double blinking, Placing* best
    ) noexcept nogil:
        """Return whether a bin has a better slot for this size. It blinks, and so misses some."""
        cdef const Bin* sheet = self.bins + index
        cdef const Slot* slot
        cdef double own
        cdef bint better = False
        cdef int i
        if size[0] > sheet.room[0] or size[1] > sheet.room[1]:
            return False
        count_steps(self.clock, SLOT_STEPS * sheet.slot_count)
        for i in range(sheet.slot_count):
            slot = sheet.slots + i
            if size[0] <= slot.room[0] and size[1] <= slot.room[1] and slot.region == region:
                own = misfit(slot, size)
                own = own / sheet.repeat if own > 0 else own * sheet.repeat
                if own < best.misfit and (
                        best.slot == NULL or uniform(&self.random) >= blinking):
                    best.slot, best.index, best.misfit, better = slot, index, own, True
        return better

    cdef int choose_sheet(self, i64 row) noexcept nogil:
        """Return a new bin for an item, or -1. In a search its stock is drawn at random."""
        cdef const Stock* stock
        cdef const i64* size
        cdef double cost, merit, best = -1
        cdef int kind, chosen = -1
        cdef i64 most = 0, times, repeat = 1, need = self.need[row], copies
        for kind in range(self.available.shape[0] * (self.totals.sheets < self.most)):
            if self.items[kind, row] >= 0:
                stock = self.stocks[kind]
                cost = stock.cost
                cost += stock.regions[stock.items[self.items[kind, row]].region].cost
                times = self.available[kind]
                if cost * times > self.spare_cost():
                    times = <i64>(self.spare_cost() / cost) if cost else 0
                size = stock.regions[SHEET].size
                merit = <double>size[0] * size[1] / (stock.cost + 1e-9 * self.unit_cost)
                merit = uniform(&self.random) if self.blinking else merit
                if times > 0 and merit > best:
                    chosen, best, most = kind, merit, times
        if chosen < 0:
            return -1
        if self.repeats:
            copies = <i64>pow(min(need, self.unit_area / self.areas[row]) + 1,
                              uniform(&self.random))
            repeat = (need + min(copies - 1, self.surplus[row])) // copies
        return self.start_sheet(chosen, max(min(repeat, most), 1))
