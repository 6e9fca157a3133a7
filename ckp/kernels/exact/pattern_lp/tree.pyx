"""Branch and bound on the LP over a list of pieces.

It branches on the numbers of compartments and of their items first, then on each group's number of
compartments, then on each item's total, and only then on single pieces.
"""

cimport cython
from libc.math cimport INFINITY, floor
from libc.string cimport memcpy

from ckp.kernels.exact.pattern_lp.model cimport COUNT_ROW, FIRST_GROUP_ROW, Use
from ckp.kernels.exact.pattern_lp.parameters cimport WHOLE
from ckp.kernels.exact.simplex cimport Variable, set_bounds
from ckp.kernels.support.clock cimport count_steps, spend, work_done

# The share by which profits are raised to break ties, which is far below the promised accuracy.
cdef double PERTURBATION = 1e-11


@cython.final
cdef class PatternTree:
    def __init__(self, PatternModel model):
        self.problem = model.problem
        self.model = model
        self.simplex = model.simplex
        self.choice_handle = self.problem.memory.handle()
        self.basis_handle = self.problem.memory.handle()

    cdef bint search(self, PieceList pieces, const CountRange* own, double target,
                     double steps) noexcept nogil:
        """Search for the best solution of this range, and record it if it beats the target.

        False if that takes more steps, time or memory.
        """
        if not self.build(pieces, own.floor):
            return False
        cdef Branching* stack
        cdef Branching* choice
        cdef i64* bases
        cdef i64 depth = 0, height = self.simplex.height
        cdef double bound, deadline = work_done(self.problem.clock) + steps
        set_bounds(self.simplex, COUNT_ROW, own.low, own.high)
        while True:
            bound = self.relax()
            stack = <Branching*>self.problem.memory.grow(
                self.choice_handle, (depth + 1.0) * sizeof(Branching))
            bases = <i64*>self.problem.memory.grow(
                self.basis_handle, 8.0 * (depth + 1) * height)
            if stack == NULL or bases == NULL:
                return False
            choice = &stack[depth]
            if bound > max(target, self.model.cutoff):
                self.model.round()
            target = max(target, self.model.cutoff)
            if bound > target and self.choose(choice):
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
                    if not choice.second and choice.bound > target:
                        choice.second = True
                        choice.upper = not choice.upper
                        break
                    self.set_range(choice.variable, choice.low, choice.high)
                    depth -= 1
            if (spend(self.problem.clock, 4 * self.simplex.count)
                    or work_done(self.problem.clock) > deadline):
                return False
            self.follow(choice, choice.upper, bases + (depth - 1) * height)

    cdef bint build(self, PieceList pieces, i64 least_width) noexcept nogil:
        """Build the LP over the pieces. Profits are raised to break ties, so bounds stay valid."""
        cdef i64 k
        if not self.model.lay_out():
            return False
        self.model.lift(least_width)
        for k in range(pieces.count):
            if pieces.pieces[k].value > 0 and not self.model.add(
                pieces, k, PERTURBATION * (1 + k * k % 10007 / 10007.0)
            ):
                return False
        self.simplex.refactor()
        self.simplex.improve(0)
        return True

    cdef void set_range(self, i64 j, i64 low, i64 high) noexcept nogil:
        set_bounds(self.simplex, j, low, high)
        if j >= self.simplex.height:
            self.model.uses[j - self.simplex.height].high = high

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
        cdef i64 k, count = self.model.pieces.count
        cdef Variable* variables = self.simplex.variables + self.simplex.height
        cdef Use* uses = self.model.uses
        self.model.clear_uses()
        for k in range(count):
            if variables[k].low:
                if self.model.fitting(k) < variables[k].low:
                    return -INFINITY
                self.model.take(k, variables[k].low)
        for k in range(count):
            variables[k].high = min(uses[k].high, variables[k].low + self.model.fitting(k))
            variables[k].implied = variables[k].low < variables[k].high < uses[k].high
        count_steps(self.problem.clock, self.simplex.entry_count)
        return self.simplex.solve()

    cdef bint choose(self, Branching* choice) noexcept nogil:
        """Pick a variable to branch on. Return False if all are fixed."""
        cdef Variable* variables = self.simplex.variables
        cdef i64 j, best = -1, height = self.simplex.height
        cdef double x, score, highest = -1
        for j in range(COUNT_ROW, self.simplex.count):
            if highest > WHOLE and (j <= FIRST_GROUP_ROW or j == self.model.first_item_row
                                    or j == height):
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
        cdef i64 high = variable.high if best < height else self.model.uses[best - height].high
        choice[0] = Branching(best, variable.low, high, split, True, False, 0)
        return True
