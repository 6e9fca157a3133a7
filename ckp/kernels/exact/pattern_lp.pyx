"""The pattern LP: the exact search for a knapsack that holds many compartments of a few items.

That is bin packing, where the surrogate relaxation bounds badly and the LP over all listed
compartments bounds well. It branches on each group's number of compartments first, then on each
item's total, and only then on single compartments. Solutions are built in integers.
"""

cimport cython
from libc.math cimport INFINITY, floor
from libc.string cimport memcpy

from ckp.kernels.exact.simplex cimport Entry, Variable, set_bounds
from ckp.kernels.problem cimport Group, above, occupied, shortest
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT, plus, times

# The simplex keeps a dense inverse and prices every column, which is too slow beyond these.
cdef i64 MOST_LP_ROWS = 250
cdef i64 MOST_LP_COLUMNS = 200_000
# The share by which profits are raised to break ties, which is far below the promised accuracy.
cdef double PERTURBATION = 1e-11
# A variable this near a whole number is taken for whole. It only steers the search.
cdef double WHOLE = 1e-6

cdef enum:  # then a row for each group, and one for each item
    WIDTH_ROW, PIECES_ROW, FIRST_GROUP_ROW


@cython.final
cdef class PatternLP:
    def __init__(self, Problem problem):
        self.problem = problem
        self.simplex = Simplex(problem.memory, problem.clock)
        self.piece_handle = problem.memory.handle()
        self.row_handle = problem.memory.handle()
        self.choice_handle = problem.memory.handle()
        self.basis_handle = problem.memory.handle()

    cdef bint separable(self) noexcept nogil:
        """Whether everything fits at once, so that each group can be solved alone."""
        cdef i64 g, width = 0
        cdef Group* group
        for g in range(self.problem.free + 1):
            group = &self.problem.groups[g]
            if group.count:
                width = plus(width, group.slots.reach)
                width = plus(width, times(group.count, group.least + group.loss))
        return width <= self.problem.capacity and self.problem.max_pieces == NO_LIMIT

    cdef bint solve(self) noexcept nogil:
        """Write the best solution found as the record. True if it, or the cutoff, is optimal."""
        cdef i64 g, end = self.problem.free + 1
        cdef bint complete = True
        self.problem.begin()
        if not self.separable():
            self.cutoff = self.problem.cutoff
            if not self.build(0, end):
                return False
            complete = self.search()
            self.write()
            return complete
        for g in range(end):
            if self.problem.groups[g].count:
                self.cutoff = 0
                if not self.build(g, g + 1):
                    return False
                complete &= self.search()
                self.write()
        return complete

    cdef bint build(self, i64 first, i64 end) noexcept nogil:
        """Set up the LP of some groups. False if it would be too large."""
        cdef i64 g, i, groups = 0, items = 0, group_row = FIRST_GROUP_ROW, item_row, j, densest = -1
        cdef i64 widest = 1
        cdef Group* group
        cdef Variable* variables
        for g in range(first, end):
            groups += self.problem.groups[g].count > 0
            items += self.problem.groups[g].live
        self.first_item_row = item_row = FIRST_GROUP_ROW + groups
        cdef i64 height = item_row + items
        if height > MOST_LP_ROWS or not self.simplex.reset(height):
            return False
        self.row_items = <i64*>self.problem.memory.grow(self.row_handle, 24.0 * height)
        if self.row_items == NULL:
            return False
        self.slack = self.row_items + height
        self.counts = self.slack + height
        self.simplex.variables[WIDTH_ROW].high = self.problem.capacity
        self.simplex.variables[PIECES_ROW].high = min(self.problem.max_pieces,
                                                      self.problem.capacity)
        for g in range(first, end):
            group = &self.problem.groups[g]
            if not group.count:
                continue
            self.simplex.variables[group_row].high = (
                self.problem.capacity if g == self.problem.free else group.count)
            for i in range(group.live):
                self.simplex.variables[item_row + i].high = group.slots[i].cap
                self.row_items[item_row + i] = group.slots[i].item
            if not self.list_pieces(g, group_row, item_row):
                return False
            group_row += 1
            item_row += group.live

        variables = self.simplex.variables
        cdef Entry* entries = self.simplex.entries
        for j in range(height, self.simplex.count):
            widest = max(widest, self.pieces[j].width)
            if densest < 0 or (variables[j].profit * self.pieces[densest].width
                               > variables[densest].profit * self.pieces[j].width):
                densest = j
        variables[WIDTH_ROW].unit = 1.0 / widest
        for j in range(height, self.simplex.count):
            entries[variables[j].first].amount /= widest
        # With the densest piece pricing the width, no other starts with a positive reduced profit.
        self.simplex.refactor()
        if densest >= 0:
            self.simplex.exchange(WIDTH_ROW, densest)
        return True

    cdef bint list_pieces(self, i64 g, i64 group_row, i64 item_row) noexcept nogil:
        """Count through a group's compartments as an odometer does."""
        cdef Group* group = &self.problem.groups[g]
        cdef i64 i, content = 0, held = 0, steps = 0
        cdef i64* counts = self.counts
        for i in range(group.live):
            counts[i] = 1
            if g == self.problem.free and not self.add_piece(
                g, group_row, item_row, i, i + 1, group.slots[i].width
            ):
                return False
            counts[i] = 0
        i = 0
        while i < group.live and g != self.problem.free:
            if (counts[i] < group.slots[i].cap and held < group.max_items
                    and content + group.slots[i].width <= group.most):
                counts[i] += 1
                held += 1
                content += group.slots[i].width
                i = 0
                steps += 1
                if steps > 10 * MOST_LP_COLUMNS or spend(self.problem.clock, group.live):
                    return False
                if content >= shortest(group) and not self.add_piece(
                    g, group_row, item_row, 0, group.live, content
                ):
                    return False
            else:
                held -= counts[i]
                content -= counts[i] * group.slots[i].width
                counts[i] = 0
                i += 1
        return True

    cdef bint add_piece(
        self, i64 g, i64 group_row, i64 item_row, i64 first, i64 end, i64 content
    ) noexcept nogil:
        cdef Group* group = &self.problem.groups[g]
        cdef i64 i, j = self.simplex.count, width = occupied(group, content)
        cdef double value = -group.cost
        for i in range(first, end):
            if self.counts[i]:
                value += self.counts[i] * group.slots[i].value
        if value <= 0:
            return True
        self.pieces = <ListedPiece*>self.problem.memory.grow(
            self.piece_handle, (j + 1.0) * sizeof(ListedPiece))
        # Compartments tie in great numbers. Raising each profit by a different share breaks the
        # ties, and keeps every bound valid.
        cdef double perturbation = PERTURBATION * (1 + j * j % 10007 / 10007.0)
        if self.pieces == NULL or j > MOST_LP_COLUMNS or not self.simplex.add(
            value * (1 + perturbation), 3 + end - first
        ):
            return False
        self.pieces[j] = ListedPiece(g, width, value, NO_LIMIT, 0, 0)
        self.simplex.put(WIDTH_ROW, width)
        self.simplex.put(PIECES_ROW, 1)
        self.simplex.put(group_row, 1)
        for i in range(first, end):
            if self.counts[i]:
                self.simplex.put(item_row + i, self.counts[i])
        return True

    cdef bint search(self) noexcept nogil:
        cdef Branching* stack
        cdef Branching* choice
        cdef i64* bases
        cdef i64 depth = 0, height = self.simplex.height
        cdef double bound
        while True:
            bound = self.relax()
            if depth == 0 and not self.separable():
                self.problem.bound = min(self.problem.bound, max(bound, self.cutoff))
            stack = <Branching*>self.problem.memory.grow(
                self.choice_handle, (depth + 1.0) * sizeof(Branching))
            bases = <i64*>self.problem.memory.grow(
                self.basis_handle, 8.0 * (depth + 1) * height)
            if stack == NULL or bases == NULL:
                return False
            choice = &stack[depth]
            if bound > self.cutoff:
                self.round()
            if bound > self.cutoff and self.choose(choice):
                choice.bound = bound
                memcpy(bases + depth * height, self.simplex.basis, height * sizeof(i64))
                if choice.variable < height:
                    self.compare(choice, bases + depth * height)
                depth += 1
            else:
                while True:
                    if depth == 0:
                        return True
                    choice = &stack[depth - 1]
                    if not choice.second and choice.bound > self.cutoff:
                        choice.second = True
                        choice.upper = not choice.upper
                        break
                    self.set_range(choice.variable, choice.low, choice.high)
                    depth -= 1
            if spend(self.problem.clock, 4 * self.simplex.count):
                return False
            self.follow(choice, choice.upper, bases + (depth - 1) * height)

    cdef void set_range(self, i64 j, i64 low, i64 high) noexcept nogil:
        set_bounds(self.simplex, j, low, high)
        if j >= self.simplex.height:
            self.pieces[j].high = high

    cdef void follow(self, Branching* choice, bint upper, const i64* basis) noexcept nogil:
        """Enter a branch from its parent's basis, which stays dual feasible as ranges narrow."""
        self.simplex.restore(basis)
        if upper:
            self.set_range(choice.variable, choice.split + 1, choice.high)
        else:
            self.set_range(choice.variable, choice.low, choice.split)

    cdef void compare(self, Branching* choice, const i64* basis) noexcept nogil:
        """Solve both branches, so that the better one goes first."""
        self.follow(choice, False, basis)
        cdef double lower = self.relax()
        self.follow(choice, True, basis)
        cdef double upper = self.relax()
        choice.upper = upper >= lower
        choice.bound = min(lower, upper)

    cdef double relax(self) noexcept nogil:
        """Take what the branches demand, cap each piece by what is left, and solve the LP."""
        cdef i64 i, j, height = self.simplex.height
        cdef Variable* variables = self.simplex.variables
        for i in range(height):
            self.slack[i] = variables[i].high
        for j in range(height, self.simplex.count):
            self.pieces[j].count = 0
            if variables[j].low:
                if self.fitting(j) < variables[j].low:
                    return -INFINITY
                self.take(j, variables[j].low)
        for j in range(height, self.simplex.count):
            variables[j].high = min(self.pieces[j].high, variables[j].low + self.fitting(j))
            variables[j].implied = variables[j].low < variables[j].high < self.pieces[j].high
        return self.simplex.solve()

    cdef void round(self) noexcept nogil:
        """Round the LP's solution down and fill up."""
        cdef i64 _, j, best, height = self.simplex.height, count = self.simplex.count
        cdef Variable* variables = self.simplex.variables
        cdef double value = 0, score, highest
        for j in range(height, count):
            if variables[j].x > variables[j].low + 0.5:
                self.take(j, min(<i64>min(variables[j].x + WHOLE, 2e18) - variables[j].low,
                                 self.fitting(j)))
        for _ in range(height):
            best, highest = -1, 0
            for j in range(height, count):
                score = self.pieces[j].value / self.pieces[j].width
                if score > highest and self.fitting(j):
                    best, highest = j, score
            if best < 0:
                break
            self.take(best, self.fitting(best))
        for j in range(height, count):
            value += self.pieces[j].count * self.pieces[j].value
        if value > self.cutoff:
            self.cutoff = above(self.problem, value)
            for j in range(height, count):
                self.pieces[j].best = self.pieces[j].count

    cdef i64 fitting(self, i64 j) noexcept nogil:
        """How many more of a piece the slack has room for."""
        cdef Variable* variable = &self.simplex.variables[j]
        cdef Entry* entries = self.simplex.entries
        cdef i64 e, amount, count = NO_LIMIT
        for e in range(variable.end - 1, variable.first - 1, -1):
            amount = self.pieces[j].width if e == variable.first else <i64>entries[e].amount
            if self.slack[entries[e].row] < amount:
                return 0
            if times(count, amount) > self.slack[entries[e].row]:
                count = self.slack[entries[e].row] // amount
        return count

    cdef void take(self, i64 j, i64 count) noexcept nogil:
        cdef Entry* entries = self.simplex.entries
        cdef i64 e
        self.slack[WIDTH_ROW] -= count * self.pieces[j].width
        for e in range(self.simplex.variables[j].first + 1, self.simplex.variables[j].end):
            self.slack[entries[e].row] -= count * <i64>entries[e].amount
        self.pieces[j].count += count

    cdef bint choose(self, Branching* choice) noexcept nogil:
        """Pick a variable to branch on. False if all are fixed."""
        cdef Variable* variables = self.simplex.variables
        cdef i64 j, best = -1, height = self.simplex.height
        cdef double x, score, highest = -1
        for j in range(FIRST_GROUP_ROW, self.simplex.count):
            if highest > WHOLE and (j == self.first_item_row or j == height):
                break
            if variables[j].low == variables[j].high:
                continue
            x = variables[j].x - floor(variables[j].x)
            score = min(x, 1 - x)
            if score > WHOLE:
                score = score if j < height else x
            else:
                # Rounding can hide a violation, and then any variable in use will do.
                score = WHOLE / 10 * (j >= height and variables[j].x > variables[j].low)
            if score > highest:
                best, highest = j, score
        if best < 0:
            return False
        cdef Variable* variable = &variables[best]
        x = variable.x - WHOLE if variable.x == variable.x else 0
        cdef i64 split = <i64>min(max(x, 0), 2e18)
        split = min(max(split, variable.low), variable.high - 1)
        choice[0] = Branching(best, variable.low,
                              variable.high if best < height else self.pieces[best].high, split,
                              True, False, 0)
        return True

    cdef void write(self) noexcept nogil:
        cdef i64 j, e
        for j in range(self.simplex.height, self.simplex.count):
            if self.pieces[j].best:
                self.problem.open(self.pieces[j].group, self.pieces[j].best)
                for e in range(self.simplex.variables[j].first + 3, self.simplex.variables[j].end):
                    self.problem.put(self.row_items[self.simplex.entries[e].row],
                                     <i64>self.simplex.entries[e].amount)
