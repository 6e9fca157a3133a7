"""Gilmore and Gomory's dynamic program, which knows no limits and so bounds every solution.

A stage is a knapsack along one axis, for each size across it. It takes the parts by rising size
across, so one row of values serves for all. The sizes at which a value rises are the parts of the
next stage out. With any number of stages, this goes on until a stage finds nothing new.

Sizes are rounded down to cells, which keeps all that fits fitting. Values are rounded up to a
quantum, a power of two, so that all their sums are exact. If sizes are rounded `upward` instead,
the tables bound nothing, but each of their patterns fits.
"""

cimport cython
from libc.math cimport INFINITY, ceil, fabs, floor, frexp, ldexp

from ckp.kernels.guillotine.parameters cimport CELL_SAMPLE, CELL_TRIALS, FIRST_CELLS
from ckp.kernels.guillotine.points cimport Point, new_points, push, reserve, same_points
from ckp.kernels.guillotine.sheet cimport (
    ANY_STAGES,
    SHEET,
    Item,
    divisor,
    orientations,
    wrap,
)
from ckp.kernels.support.clock cimport count_steps, spend
from ckp.kernels.support.loops cimport fill
from ckp.kernels.support.rounding cimport rounding

cdef enum:
    # What a stage gives the next: nothing, parts of the region's whole length, or of any length.
    NO_PARTS, WHOLE_PARTS, ALL_PARTS


@cython.final
cdef class Relaxation:
    """Methods that return a `bint` return False if time or memory runs out.

    A point's `origin` is an item, or the complement of a place in `contents`. That of a point in
    `contents` is its chain.
    """

    def __init__(self, Sheet sheet):
        cdef Memory memory = sheet.memory
        self.sheet, self.memory, self.clock = sheet, memory, sheet.clock
        self.sorter = PointSorter(memory)
        self.scales = <Scale*>memory.allocate(sheet.region_count, sizeof(Scale))
        self.chains = <Chain*>memory.allocate(2 * sheet.region_count, sizeof(Chain))
        self.floors = <double*>memory.allocate(sheet.item_count, sizeof(double))
        self.reduced = <double*>memory.allocate(sheet.item_count, sizeof(double))
        self.stage_handle, self.row_handle = memory.handle(), memory.handle()
        self.parts, self.pieces = new_points(memory), new_points(memory)
        self.contents, self.panels = new_points(memory), new_points(memory)
        self.current, self.produced = new_points(memory), new_points(memory)

    cdef void rescale(self, int cells) noexcept nogil:
        """Give each side of each region about so many cells, or fewer if those are exact."""
        cdef Region* region
        cdef Item* item
        cdef i64 number, i, step, outer, least, cell
        cdef int axis
        self.exact = True
        for axis in range(2):
            outer = 0
            for number in range(self.sheet.region_count - 1, -1, -1):
                region, step = &self.sheet.regions[number], outer if number == SHEET else 0
                for i in range(region.first_member, region.first_member + region.members):
                    item = &self.sheet.items[self.sheet.members[i]]
                    step = divisor(item.size[axis], step)
                    step = divisor(item.size[1 - axis], step) if item.turns else step
                if not step:
                    continue
                outer = divisor(region.margin, divisor(step, outer))
                for i in range(region.first_format, region.first_format + region.formats):
                    outer = divisor(self.sheet.formats[i].least[axis], outer)
                cell = self.scales[number].cell[axis] = self.choose_cell(number, axis, step, cells)
                self.scales[number].cells[axis] = region.size[axis] // cell
                self.exact &= cell == step
        # An item that is smaller than a cell would fit any number of times, so it gains nothing.
        for i in range(self.sheet.live_count):
            item = &self.sheet.items[self.sheet.members[i]]
            self.floors[self.sheet.members[i]] = 0
            for axis in range(2):
                least = min(item.size[0], item.size[1]) if item.turns else item.size[axis]
                region = &self.sheet.regions[item.region]
                outer = max(least + region.margin, region.least[axis])
                if (least < self.scales[item.region].cell[axis]
                        or outer < self.scales[SHEET].cell[axis]):
                    self.floors[self.sheet.members[i]] = item.gain
        count_steps(self.clock, 20 * self.sheet.live_count)

    cdef i64 choose_cell(self, i64 number, int axis, i64 step, int cells) noexcept nogil:
        """Return a multiple of `step` by which the rounding takes little off the items."""
        cdef Region* region = &self.sheet.regions[number]
        cdef i64 size = region.size[axis], smallest = size, best = step, cell, i, side, off
        cdef i64 sample = min(region.members, CELL_SAMPLE)
        cdef double wanted, loss, least = INFINITY
        cdef Item* item
        cdef int trial, turn
        if number == SHEET:
            cells = max(cells, FIRST_CELLS)
        if size // step <= 1.5 * cells:
            return step
        if self.upward and not region.members:
            return max(size // (cells - cells % 12), 1)     # so that it can be halved, and so on
        for i in range(region.first_member, region.first_member + region.members):
            item = &self.sheet.items[self.sheet.members[i]]
            smallest = min(smallest, item.size[axis], item.size[axis ^ item.turns])
        wanted = max(min(<double>size / cells, smallest / 1.3), size / (4.0 * cells))
        for trial in range(CELL_TRIALS):
            cell = step * max(<i64>(wanted / step * (0.8 + 0.5 * trial / CELL_TRIALS) + 0.5), 1)
            loss = (2 * self.upward - 1) * <double>(size % cell) / size * region.members
            for i in range(region.first_member, region.first_member + sample):
                item = &self.sheet.items[self.sheet.members[i]]
                for turn in range(2):
                    side = item.size[axis ^ (turn & item.turns)]
                    off = cell - 1 - (side - 1) % cell if self.upward else side % cell
                    loss += 0.5 * off / side * region.members / sample
            if loss < least:
                best, least = cell, loss
        count_steps(self.clock, CELL_TRIALS * sample)
        return best

    cdef bint solve(self, const double* multipliers, int most_stages) noexcept nogil:
        """Fill the tables: true bounds or, with `most_stages`, ones that only guide.

        Those have so many of any number of stages, and round the sizes of grouped items up.
        """
        cdef i64 number
        cdef int axis
        self.reduce(multipliers)
        self.most_stages = most_stages
        self.is_bound = not most_stages or (
            self.exact or self.sheet.regions[SHEET].members == self.sheet.live_count)
        self.stage_count = self.parts.count = self.contents.count = self.panels.count = 0
        for number in range(1, self.sheet.region_count):
            if self.sheet.regions[number].members and not self.solve_group(number):
                return False
        self.pieces, self.panels = self.panels, self.pieces
        if not self.add_items(SHEET, &self.pieces):
            return False
        self.value = self.offset
        for axis in range(2):
            if has_chain(&self.sheet.regions[SHEET], axis):
                if not self.solve_chain(SHEET, axis):
                    return False
                self.value = max(self.value, self.chains[axis].value + self.offset)
        return True

    cdef void reduce(self, const double* multipliers) noexcept nogil:
        """Set the reduced values, and the offset that makes up for them."""
        cdef Item* item
        cdef i64 i, place
        cdef int exponent
        cdef double quantum, cost, most = 0
        self.offset = 0
        for place in range(self.sheet.live_count):
            i = self.sheet.members[place]
            item = &self.sheet.items[i]
            self.offset += multipliers[i] * item.limit
            self.reduced[i] = item.value - multipliers[i]
            cost = self.sheet.regions[item.region].cost
            most = max(most, fabs(item.value), fabs(cost))
            if not self.floors[i]:
                # Rounding at most halves a side, once in a compartment and once more on the sheet.
                most = max(most, (self.reduced[i] - min(cost, 0)) / item.share * 4)
        self.offset += rounding(self.sheet.live_count, self.offset)
        frexp(most, &exponent)
        self.quantum = quantum = ldexp(1, max(exponent - 49, -1000))
        self.unit = ldexp(quantum, 49)
        for place in range(self.sheet.live_count):
            i = self.sheet.members[place]
            # The subtraction above was off by less than one quantum.
            self.reduced[i] = quantum * (ceil(self.reduced[i] / quantum) + (multipliers[i] > 0))
        for i in range(self.sheet.region_count):
            if self.sheet.regions[i].members:
                self.scales[i].cost = quantum * floor(self.sheet.regions[i].cost / quantum)
        count_steps(self.clock, 20 + 2 * self.sheet.live_count)

    cdef bint add_items(self, i64 number, Points* points) noexcept nogil:
        cdef Region* region = &self.sheet.regions[number]
        cdef Scale* scale = &self.scales[number]
        cdef bint up = self.upward or (self.most_stages and number != SHEET)
        cdef i64 place, i
        cdef i64* size
        cdef int turn
        if not reserve(self.memory, points, 2 * region.members):
            return False
        for place in range(region.first_member, region.first_member + region.members):
            i = self.sheet.members[place]
            size = self.sheet.items[i].size
            for turn in range(orientations(&self.sheet.items[i])):
                if (self.reduced[i] > 0 and not self.floors[i] and size[turn] <= region.size[0]
                        and size[1 - turn] <= region.size[1]):
                    push(points, 0, cells_of(scale, 0, size[turn], up),
                         cells_of(scale, 1, size[1 - turn], up), i, self.reduced[i])
        return True

    cdef bint add_panels(self, i64 number, const i64* inside, i64 origin,
                         double value) noexcept nogil:
        """Add the compartments that hold these contents to `panels`, in the sheet's cells."""
        cdef Region* region = &self.sheet.regions[number]
        cdef Scale* scale = &self.scales[SHEET]
        cdef i64[2] size
        cdef i64 i
        value -= self.scales[number].cost
        if value <= 0:
            return True
        if not reserve(self.memory, &self.panels, region.formats):
            return False
        for i in range(region.first_format, region.first_format + region.formats):
            if wrap(self.sheet, &self.sheet.formats[i], region.margin, inside, size):
                push(&self.panels, 0, cells_of(scale, 0, size[0], self.upward),
                     cells_of(scale, 1, size[1], self.upward), origin, value)
        count_steps(self.clock, 2 * region.formats)
        return True

    cdef bint solve_group(self, i64 number) noexcept nogil:
        """Add a group's best compartment of every size to `panels`."""
        cdef Region* region = &self.sheet.regions[number]
        cdef i64* cell = self.scales[number].cell
        cdef i64[2] inside
        cdef i64 place, i, before
        cdef Item* item
        cdef Point* point
        cdef int axis
        self.pieces.count = 0
        if not self.add_items(number, &self.pieces):
            return False
        # Under a negative cost, an item of no value may be worth a compartment.
        for place in range(region.first_member, region.first_member + region.members):
            i = self.sheet.members[place]
            item = &self.sheet.items[i]
            for axis in range(orientations(item) * (self.reduced[i] <= 0 and not self.floors[i])):
                inside[0], inside[1] = item.size[axis], item.size[1 - axis]
                if not self.add_panels(number, inside, i, self.reduced[i]):
                    return False
        for axis in range(2):
            if not has_chain(region, axis):
                continue
            if not (self.solve_chain(number, axis)
                    and reserve(self.memory, &self.contents, self.current.count)):
                return False
            for i in range(self.current.count):
                point, before = &self.current.at[i], self.panels.count
                inside[0], inside[1] = point.cell[0] * cell[0], point.cell[1] * cell[1]
                if not self.add_panels(number, inside, ~self.contents.count, point.value):
                    return False
                if self.panels.count > before:
                    push(&self.contents, 0, point.cell[0], point.cell[1], 2 * number + axis, 0)
        return True

    cdef bint solve_chain(self, i64 number, int axis) noexcept nogil:
        """Solve a region's stages, from `pieces`. A group's results are left in `current`."""
        cdef Chain* chain = &self.chains[2 * number + axis]
        cdef Scale* scale = &self.scales[number]
        cdef int stages = self.sheet.regions[number].stages, outputs
        cdef bint staged = stages != ANY_STAGES, settled = False
        cdef int left = stages if staged else self.most_stages
        axis ^= (stages - 1) & staged
        chain.first = self.stage_count
        if not (self.sorter.copy(&self.pieces, &self.current)
                and self.sorter.sort_fully(&self.current, axis, scale.cells)):
            return False
        while True:
            left -= 1
            outputs = left if number == SHEET and 0 <= left <= staged else ALL_PARTS
            if not self.solve_stage(scale, axis, outputs):
                return False
            chain.end, chain.value = self.stage_count, self.row[scale.cells[axis]]
            if not staged and chain.end - chain.first > 1:
                settled = same_points(&self.current, &self.produced)
            self.current, self.produced = self.produced, self.current
            if settled or not left:
                self.is_bound &= staged or settled
                return True
            axis = 1 - axis
            if not self.sorter.sort(&self.current, 1 - axis, scale.cells[1 - axis]):
                return False

    cdef bint solve_stage(self, const Scale* scale, int axis, int outputs) noexcept nogil:
        """Lay the `current` parts along an axis, and put the results in `produced`."""
        cdef int cells = scale.cells[axis], across, along, lowest
        cdef i64 i = 0, steps
        cdef Point* part
        cdef Point* out
        cdef double* row
        cdef double* earlier
        cdef double value
        self.stages = <Stage*>self.memory.grow(
            self.stage_handle, (self.stage_count + 1) * sizeof(Stage))
        if not (self.stages and self.clear_row(cells)
                and reserve(self.memory, &self.parts, self.current.count)):
            return False
        self.stages[self.stage_count] = Stage(axis, self.parts.count, 0)
        row, earlier, self.produced.count = self.row, self.earlier, 0
        while i < self.current.count:
            across, lowest, steps = self.current.at[i].cell[1 - axis], cells + 1, 0
            while i < self.current.count and self.current.at[i].cell[1 - axis] == across:
                part, i, steps = &self.current.at[i], i + 1, steps + 4
                along = part.cell[axis]
                if part.value > row[along]:
                    self.sheet.loops.rising(row + along, row, cells + 1 - along, part.value)
                    push(&self.parts, axis, along, across, part.origin, part.value)
                    lowest, steps = min(lowest, along), steps + 60 + 2 * (cells - along) // 3
            if outputs != NO_PARTS and lowest <= cells:
                lowest = cells if outputs == WHOLE_PARTS else lowest
                if not reserve(self.memory, &self.produced, cells + 1 - lowest):
                    return False
                out = &self.produced.at[self.produced.count]
                for along in range(lowest, cells + 1):
                    value = row[along]
                    if value > earlier[along]:
                        earlier[along] = value
                        if value > row[along - 1] or outputs == WHOLE_PARTS:
                            out.cell[axis], out.cell[1 - axis] = along, across
                            out.origin, out.value = 0, value
                            out += 1
                self.produced.count = out - self.produced.at
                steps += 2 * (cells - lowest)
            if spend(self.clock, 1 + steps // 16):
                return False
        self.stages[self.stage_count].end = self.parts.count
        self.stage_count += 1
        return True

    cdef bint clear_row(self, int cells) noexcept nogil:
        self.row = <double*>self.memory.grow(self.row_handle, 2 * (cells + 1) * sizeof(double))
        if self.row == NULL:
            return False
        self.earlier = self.row + cells + 1
        fill(self.row, 2 * (cells + 1), 0)
        count_steps(self.clock, 10 + cells // 16)
        return True

    cdef i64 replay(self, const Stage* stage, i64 done, int across, int cells) noexcept nogil:
        """Bring the row from the part `done` up to a size across. Return the next part."""
        cdef Point* part
        cdef int along
        while done < stage.end and self.parts.at[done].cell[1 - stage.axis] <= across:
            part, done = &self.parts.at[done], done + 1
            along = part.cell[stage.axis]
            self.sheet.loops.rising(self.row + along, self.row, cells + 1 - along, part.value)
            count_steps(self.clock, 3 + (cells - along) // 24)
        return done


cdef inline int cells_of(const Scale* scale, int axis, i64 size, bint up) noexcept nogil:
    cdef i64 cell = scale.cell[axis]
    return min(max((size + up * (cell - 1)) // cell, 1), scale.cells[axis])
