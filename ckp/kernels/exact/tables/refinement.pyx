"""The exact search with tables, for when the upper table's solution breaks a limit.

Each group offers choices: n compartments within some width, valued by the lower of two bounds
(the items as one set; each compartment on its own). Choices that the upper table rules out are
dropped, and the rest are chained into a table for each group. A descent follows the best choices
and evaluates each one exactly as it meets it. Whatever turns out lower is corrected in the tables,
so bounds only fall, and the first descent that meets no correction is optimal.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.exact.width_table cimport add_from, layer, pass_steps
from ckp.kernels.problem cimport Group, shortest
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.loops cimport fill
from ckp.kernels.support.numbers cimport NO_LIMIT, times


@cython.final
cdef class Refinement:
    def __init__(self, Problem problem, RelaxedTables tables, Contents contents):
        self.problem = problem
        self.tables = tables
        self.contents = contents
        self.stages = <GroupStage*>problem.memory.allocate(problem.free + 1, sizeof(GroupStage))
        self.choice_handle = problem.memory.handle()
        self.cell_handle = problem.memory.handle()
        self.scratch_handle = problem.memory.handle()

    cdef int solve(self, double cutoff) noexcept nogil:
        """Make the optimum the problem's record if it is worth more than `cutoff`."""
        cdef i64 g, first
        cdef GroupStage* stage = self.stages
        cdef GroupStage* last
        cdef GroupChoice* choice
        cdef double value
        cdef double* cell
        self.cutoff = cutoff
        self.stage_count = self.choice_count = 0
        for g in range(self.problem.free):
            if self.tables.singles[g] != NULL:
                first = self.choice_count
                if not self.list_choices(g):
                    return GAVE_UP
                if self.choice_count > first:
                    stage.group, stage.first, stage.end = g, first, self.choice_count
                    stage += 1
        last = stage
        self.stage_count = last - self.stages
        if not self.build():
            return GAVE_UP

        stage = self.stages
        stage.pieces, stage.room = self.tables.base.layers - 1, self.problem.capacity
        if stage == last and not layer(stage.onward, stage.pieces)[stage.room] > cutoff:
            return NOTHING
        while stage < last:
            if self.contents.failed or spend(self.problem.clock, stage.end - stage.first):
                return GAVE_UP
            value = self.choose(stage)
            if stage == self.stages:
                self.problem.bound = min(self.problem.bound, max(value, cutoff))
                if not value > cutoff:
                    return NOTHING
            else:
                cell = &layer(stage.onward, stage.pieces)[stage.room]
                if value < cell[0]:
                    cell[0] = value
                    stage -= 1
                    continue
            stage[1].pieces, stage[1].room = stage.pieces, stage.room
            if stage.chosen >= 0:
                choice = &self.choices[stage.chosen]
                if not choice.exact:
                    self.evaluate(stage)
                    continue
                stage[1].room -= choice.width
                if self.tables.base.layers > 1:
                    stage[1].pieces -= choice.n
            stage += 1
        return FOUND if self.write() else GAVE_UP

    cdef bint list_choices(self, i64 g) noexcept nogil:
        """List what a group could give to a solution worth more than the cutoff."""
        cdef Group* group = &self.problem.groups[g]
        cdef i64 n, start, singles = 0, first = self.choice_count
        cdef i64 narrowest = group.least + group.loss
        cdef i64 widest = max(min(self.tables.widest, group.most + group.loss), narrowest)
        cdef WidthValues known = WidthValues(self.tables.singles[g], narrowest, widest)
        self.scratch = <double*>self.problem.memory.grow(
            self.scratch_handle, 16.0 * (self.problem.capacity + 1))
        if self.scratch == NULL:
            return False
        for n in range(1, min(group.count, self.problem.max_pieces) + 1):
            start = self.choice_count
            self.choices = <GroupChoice*>self.problem.memory.grow(
                self.choice_handle, (start + known.high - known.low + 1.0) * sizeof(GroupChoice))
            if self.choices == NULL or spend(self.problem.clock, known.high - known.low):
                return False
            if n == 1:
                self.list_singles(known)
                singles = self.choice_count - start
            elif not self.list_several(g, n, known):
                return False
            # Part of a useful set of compartments is useful too, so if n give nothing, so do more.
            if self.choice_count == start or n == group.count:
                break
            known.low = self.choices[start].width + self.choices[first].width
            known.high = min(self.problem.capacity, times(n + 1, widest))
            if known.low > known.high:
                break
            known.values = self.add_single(start, self.choices + first, singles, known.high)
            if known.values == NULL:
                return False
        return True

    cdef double* outside(self, i64 n) noexcept nogil:
        """Return the upper table's layer that bounds, by room, what lies beside n compartments."""
        return layer(self.tables.upper, self.problem.max_pieces - n)

    cdef void list_singles(self, WidthValues known) noexcept nogil:
        """Append the choices of one compartment, which are exact, without the dominated ones."""
        cdef const double* outside = self.outside(1) + self.problem.capacity
        cdef GroupChoice* choice = self.choices + self.choice_count
        cdef double highest = 0
        cdef i64 width
        for width in range(known.low, known.high + 1):
            if (known.values[width] + outside[-width] > self.cutoff
                    and known.values[width] > highest):
                highest = known.values[width]
                choice[0] = GroupChoice(1, width, highest, True)
                choice += 1
        self.choice_count = choice - self.choices

    cdef bint list_several(self, i64 g, i64 n, WidthValues known) noexcept nogil:
        """Append the choices of n compartments, valued by the lesser of the two relaxations."""
        cdef Group* group = &self.problem.groups[g]
        cdef const double* outside = self.outside(n) + self.problem.capacity
        cdef GroupChoice* choice = self.choices + self.choice_count
        cdef double* together = NULL
        cdef double value, highest = 0, as_set = -INFINITY
        cdef i64 width, heaviest = 0, content = n * shortest(group)
        for width in range(known.low, known.high + 1):
            highest = max(highest, known.values[width])
            if not highest + outside[-width] > self.cutoff:
                continue
            if together == NULL:
                together = self.contents.table(g, n, min(2 * n - 1, group.count))
                if together == NULL:
                    return False
                heaviest = min(times(n, group.most), self.contents.rows[g].first.length - 1)
            while content <= min(width - n * group.loss, heaviest):
                as_set = max(as_set, together[content])
                content += 1
            value = min(highest, as_set - n * group.cost)
            if value + outside[-width] > self.cutoff and value > 0:
                choice[0] = GroupChoice(n, width, value, False)
                choice += 1
        self.choice_count = choice - self.choices
        return True

    cdef double* add_single(
        self, i64 start, const GroupChoice* singles, i64 single_count, i64 high
    ) noexcept nogil:
        """Return the best value by width of a choice from `start` on plus a single compartment."""
        cdef double* before = self.scratch
        cdef double* after = self.scratch + self.problem.capacity + 1
        cdef i64 i, width, low = self.choices[start].width
        cdef i64 count = self.choices[self.choice_count - 1].width - low + 1
        fill(before, count, -INFINITY)
        for i in range(start, self.choice_count):
            before[self.choices[i].width - low] = self.choices[i].value
        fill(after + low, high - low + 1, -INFINITY)
        for i in range(single_count):
            width = low + singles[i].width
            if width <= high:
                self.problem.loops.rising(after + width, before, min(count, high - width + 1),
                                          singles[i].value)
                if spend(self.problem.clock, pass_steps(count)):
                    return NULL
        return after

    cdef bint build(self) noexcept nogil:
        """Fill the stages' tables, last first. The first stage has one state, and needs none."""
        cdef WidthTable base = self.tables.base
        cdef i64 s, i, n, size = base.layers * base.length
        cdef double highest = 0
        cdef GroupStage* stage
        cdef GroupChoice* choice
        cdef double* cells = <double*>self.problem.memory.grow(
            self.cell_handle, 8.0 * size * max(self.stage_count - 1, 0))
        if cells == NULL:
            return False
        self.stages[self.stage_count].onward = base
        for s in range(self.stage_count - 1, 0, -1):
            stage = &self.stages[s]
            stage.onward = WidthTable(cells + (s - 1) * size, base.layers, base.length)
            memcpy(stage.onward.cells, stage[1].onward.cells, size * sizeof(double))
            n = 0
            for i in range(stage.first, stage.end):
                choice = &self.choices[i]
                if choice.n != n or choice.value > highest:
                    n, highest = choice.n, choice.value
                    add_from(self.problem.loops, stage.onward, stage[1].onward, choice.width, n,
                             highest)
                    if spend(self.problem.clock, pass_steps(size)):
                        return False
        return True

    cdef double choose(self, GroupStage* stage) noexcept nogil:
        """Set `stage.chosen` to the best choice in the stage's state, and return its bound."""
        cdef WidthTable onward = stage[1].onward
        cdef double total, best = layer(onward, stage.pieces)[stage.room]
        cdef i64 i, step = onward.length if onward.layers > 1 else 0
        cdef i64 pieces = stage.pieces if step else NO_LIMIT, room = stage.room, chosen = -1
        cdef double* here = layer(onward, stage.pieces) + room
        cdef GroupChoice* choice
        for i in range(stage.first, stage.end):
            choice = &self.choices[i]
            if choice.width <= room and choice.n <= pieces:
                total = choice.value + here[-choice.n * step - choice.width]
                if total > best:
                    best, chosen = total, i
        stage.chosen = chosen
        return best

    cdef void evaluate(self, GroupStage* stage) noexcept nogil:
        """Find the true value of the stage's choice, which also caps the narrower ones."""
        cdef GroupChoice* choice = &self.choices[stage.chosen]
        cdef GroupChoice* first = &self.choices[stage.first]
        cdef i64 n = choice.n, width = NO_LIMIT
        cdef double charge = n * self.problem.groups[stage.group].cost
        cdef double outside = self.outside(n)[self.problem.capacity - choice.width]
        cdef double value = max(self.cutoff - outside, 0)
        if self.contents.find(stage.group, n, choice.width, value + charge, choice.value + charge):
            value = self.contents.value - charge
            width = self.contents.width
        else:
            choice.value = -INFINITY
        choice.exact = True
        while choice >= first and choice.n == n:
            if choice.value >= value:
                choice.value = value
                choice.exact |= choice.width >= width
            choice -= 1

    cdef bint write(self) noexcept nogil:
        cdef i64 s
        cdef GroupStage* stage
        cdef GroupChoice* choice
        self.problem.begin()
        for s in range(self.stage_count):
            stage = &self.stages[s]
            if stage.chosen >= 0:
                choice = &self.choices[stage.chosen]
                if not self.contents.write(
                    stage.group, choice.n, choice.width,
                    choice.value + choice.n * self.problem.groups[stage.group].cost
                ):
                    return False
        stage = &self.stages[self.stage_count]
        self.tables.write_base(stage.pieces, stage.room)
        return True
