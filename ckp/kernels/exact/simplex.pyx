"""The simplex method for LPs with a few rows, in which every variable has two finite bounds.

It maximises subject to A x = 0. The first variables are the rows' own, each with a single entry
of -1, so their bounds are the rows' ranges. Boxed variables make every basis dual feasible, so
bounds may change freely between solves. Few rows are tight, and the work goes with their number.

Nothing relies on its accuracy. `solve` returns a bound that holds for any duals at all, and calls
an LP infeasible only if one combination of the rows shows it with room to spare.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memset

from ckp.kernels.support.clock cimport count_steps, spend
from ckp.kernels.support.rounding cimport EPSILON, rounding

# A sum that is a smaller share than this of its terms is taken for rounding noise.
cdef double NOISE = 1e-10
# A scaled row may pass its bound by this much.
cdef double FEASIBILITY = 1e-11
# The primal simplex lets it pass by this much, to avoid a tiny pivot.
cdef double OVERSTEP = 1e-9
# Rounding builds up in the inverse, so it is worked out afresh after so many pivots.
cdef i64 UPDATES_BETWEEN_FACTORS = 200


cdef inline double product(
    const Entry* entries, const Variable* variable, const double* vector
) noexcept nogil:
    cdef double total = 0
    cdef i64 e
    for e in range(variable.first, variable.end):
        total += entries[e].amount * vector[entries[e].row]
    return total


cdef inline double pivot(
    const Entry* entries, const Variable* variable, const double* vector
) noexcept nogil:
    """Return a column's product with a vector, or 0 if it is noise relative to its terms."""
    cdef double term, total = 0, size = 0
    cdef i64 e
    for e in range(variable.first, variable.end):
        term = entries[e].amount * vector[entries[e].row]
        total += term
        size += fabs(term)
    return total if fabs(total) > 10 * NOISE * size else 0


cdef inline i64 pivot_work(Simplex simplex) noexcept nogil:
    return (simplex.entry_count + 2 * simplex.count + 4 * simplex.height
            + (simplex.tight_count * simplex.height >> 1)) >> 2


@cython.final
cdef class Simplex:
    def __init__(self, Memory memory, Clock clock):
        self.clock = clock
        self.memory = memory
        self.variable_handle = memory.handle()
        self.entry_handle = memory.handle()
        self.dense_handle = memory.handle()

    cdef bint reset(self, i64 height) noexcept nogil:
        """Start an LP with only the rows' own variables. Return False if memory ran out."""
        cdef i64 row
        self.inverse = <double*>self.memory.grow(self.dense_handle, 8.0 * height * (height + 7))
        if self.inverse == NULL:
            return False
        self.duals = self.inverse + height * height
        self.right = self.duals + height
        self.column = self.right + height
        self.line = self.column + height
        self.sizes = self.line + height
        self.basis = <i64*>(self.sizes + height)
        self.tight = self.basis + height
        self.height = height
        self.count = self.entry_count = 0
        for row in range(height):
            if not self.add(0, 1):
                return False
            self.put(row, -1)
        return True

    cdef bint add(self, double profit, i64 entries) noexcept nogil:
        """Add a variable with room for `entries` entries. Return False if memory ran out."""
        self.variables = <Variable*>self.memory.grow(
            self.variable_handle, (self.count + 1.0) * sizeof(Variable))
        self.entries = <Entry*>self.memory.grow(
            self.entry_handle, <double>(self.entry_count + entries) * sizeof(Entry))
        if self.variables == NULL or self.entries == NULL:
            return False
        self.variables[self.count] = Variable(
            self.entry_count, self.entry_count, 0, 0, False, -1, 1, profit, 0, 0, 0)
        self.count += 1
        return True

    cdef void put(self, i64 row, double amount) noexcept nogil:
        self.entries[self.entry_count] = Entry(row, amount)
        self.entry_count += 1
        self.variables[self.count - 1].end = self.entry_count

    cdef void restore(self, const i64* basis) noexcept nogil:
        cdef i64 i
        if memcmp(basis, self.basis, self.height * sizeof(i64)) == 0:
            return
        for i in range(self.height):
            self.variables[self.basis[i]].place = -1
        for i in range(self.height):
            self.variables[basis[i]].place = i
        self.refactor()

    cdef void clear_basis(self) noexcept nogil:
        """Reset the basis to the rows' own variables, with all others at 0."""
        cdef i64 j
        for j in range(self.count):
            self.variables[j].place, self.variables[j].x = -1, 0
        self.refactor()

    cdef void refactor(self) noexcept nogil:
        """Recompute the inverse of the basis, dropping any variable that would make it singular."""
        cdef i64 i, j, place, m = self.height
        cdef double largest
        self.tight_count = 0
        for i in range(m):
            self.basis[i] = i
            self.variables[i].pivot = self.variables[i].place >= 0
            self.variables[i].place = i
        for j in range(m, self.count):
            if self.variables[j].place < 0:
                continue
            self.variables[j].place, place, largest = -1, -1, 0
            self.transform(j)
            for i in range(m):
                if (self.basis[i] < m and not self.variables[i].pivot
                        and fabs(self.column[i]) > largest):
                    place, largest = i, fabs(self.column[i])
            if place >= 0:
                self.exchange(place, j)
        count_steps(self.clock, self.tight_count * (self.tight_count + 20) * m >> 5)
        self.updates = 0

    cdef void transform(self, i64 j) noexcept nogil:
        """Set `column` to the inverse times variable j's column, with rounding noise set to 0."""
        cdef i64 e, i, m = self.height
        cdef double* column = self.column
        cdef double* sizes = self.sizes
        cdef const double* own
        cdef Entry entry
        memset(column, 0, m * sizeof(double))
        memset(sizes, 0, m * sizeof(double))
        for e in range(self.variables[j].first, self.variables[j].end):
            entry = self.entries[e]
            i = self.variables[entry.row].place
            if i >= 0:
                column[i], sizes[i] = column[i] - entry.amount, sizes[i] + fabs(entry.amount)
                continue
            own = self.inverse + entry.row * m
            for i in range(m):
                column[i] += entry.amount * own[i]
                sizes[i] += fabs(entry.amount * own[i])
        for i in range(m):
            column[i] = column[i] if fabs(column[i]) > 10 * NOISE * sizes[i] else 0

    cdef void read_line(self, i64 place) noexcept nogil:
        cdef i64 t
        memset(self.line, 0, self.height * sizeof(double))
        for t in range(self.tight_count):
            self.line[self.tight[t]] = self.inverse[self.tight[t] * self.height + place]
        if self.basis[place] < self.height:
            self.line[self.basis[place]] = -1

    cdef void exchange(self, i64 place, i64 entering) noexcept nogil:
        """Pivot `entering` into the basis at `place`. `transform` must have set its `column`."""
        cdef i64 i, t, kept = 0, m = self.height, leaving = self.basis[place]
        cdef const double* column = self.column
        cdef double* own
        cdef double factor, new
        if leaving < m:
            memset(self.inverse + leaving * m, 0, m * sizeof(double))
            self.inverse[leaving * m + place] = -1
            self.tight[self.tight_count] = leaving
            self.tight_count += 1
        for t in range(self.tight_count):
            self.tight[kept] = self.tight[t]
            own = self.inverse + self.tight[t] * m
            kept += self.tight[t] != entering
            if own[place] != 0:
                factor = own[place] / column[place]
                for i in range(m):
                    new = own[i] - factor * column[i]
                    own[i] = new if fabs(new) > NOISE * fabs(own[i]) else 0
                own[place] = factor
        self.tight_count = kept
        self.variables[leaving].place = -1
        self.variables[entering].place = place
        self.basis[place] = entering
        self.updates += 1

    cdef void find_duals(self) noexcept nogil:
        cdef i64 i, t, m = self.height
        cdef double profit
        memset(self.duals, 0, m * sizeof(double))
        for i in range(m):
            profit = self.variables[self.basis[i]].profit
            for t in range(self.tight_count if profit else 0):
                self.duals[self.tight[t]] += profit * self.inverse[self.tight[t] * m + i]

    cdef void find_basics(self) noexcept nogil:
        """Work out the basic variables from `right`, with the `sizes` of their terms.

        `line` gets the squared norm of each one's row of the inverse.
        """
        cdef i64 i, t, m = self.height
        cdef double* values = self.column
        cdef double* sizes = self.sizes
        cdef double* norms = self.line
        cdef const double* own
        cdef double right
        for i in range(m):
            norms[i] = self.basis[i] < m
            values[i] = -self.right[self.basis[i]] if self.basis[i] < m else 0
            sizes[i] = fabs(values[i])
        for t in range(self.tight_count):
            own, right = self.inverse + self.tight[t] * m, self.right[self.tight[t]]
            for i in range(m):
                values[i] += right * own[i]
                sizes[i] += fabs(right * own[i])
                norms[i] += own[i] * own[i]
        for i in range(m):
            self.variables[self.basis[i]].x = values[i]

    cdef double value(self) noexcept nogil:
        cdef double total = 0
        cdef i64 i
        for i in range(self.height):
            total += self.variables[self.basis[i]].profit * self.variables[self.basis[i]].x
        return total

    cdef double improve(self, double tolerance) noexcept nogil:
        """Run the primal simplex, and return the objective reached, which is not a bound.

        The basis must be feasible, and the columns' upper bounds implied by the rows.
        """
        cdef i64 _, i, j, entering, place, m = self.height
        cdef double best, sign, step, slope, reduced
        cdef Variable* variable
        cdef Variable* variables = self.variables
        if self.updates > UPDATES_BETWEEN_FACTORS:
            self.refactor()
        memset(self.right, 0, m * sizeof(double))
        for i in range(self.tight_count):
            variable = &variables[self.tight[i]]
            self.shift(variable, variable.x)
        self.find_basics()
        self.find_duals()
        for _ in range(20 * m):
            entering, best, sign = -1, max(tolerance, NOISE * NOISE), 1
            for i in range(self.tight_count):
                j = self.tight[i]
                slope = -1 if variables[j].x > variables[j].unit * variables[j].low else 1
                if slope * self.duals[j] > best and variables[j].low < variables[j].high:
                    entering, best, sign = j, slope * self.duals[j], slope
            for j in range(m, self.count):
                if variables[j].place < 0:
                    reduced = variables[j].profit - product(self.entries, variables + j, self.duals)
                    if reduced > best and reduced > 100 * EPSILON * fabs(variables[j].profit):
                        entering, best, sign = j, reduced, 1
            if spend(self.clock, pivot_work(self)) or entering < 0:
                break
            self.transform(entering)
            variable = &variables[entering]
            step = variable.unit * (variable.high - variable.low) if entering < m else INFINITY
            place = self.choose_leaving(sign, &step)
            if step == INFINITY:
                break
            for i in range(m):
                variables[self.basis[i]].x -= sign * step * self.column[i]
            variables[entering].x += sign * step
            variable = &variables[entering if place < 0 else self.basis[place]]
            slope = -sign if place < 0 else sign * self.column[place]
            variable.x = variable.unit * (variable.low if slope > 0 else variable.high)
            if place >= 0:
                self.exchange(place, entering)
                if entering < m:
                    self.duals[entering] = 0
                for i in range(self.tight_count):
                    j = self.tight[i]
                    self.duals[j] += sign * best * self.inverse[j * m + place]
        return self.value()

    cdef i64 choose_leaving(self, double sign, double* step) noexcept nogil:
        """Run the ratio test: shorten `step`, and return the leaving variable's row, or -1.

        Among near ties it takes the largest pivot, which is the most stable (Harris's rule).
        """
        cdef i64 i, place = -1
        cdef double slope, steepest = 0, longest = step[0]
        cdef double* rooms = self.sizes
        cdef Variable* variable
        for i in range(self.height):
            slope, variable = sign * self.column[i], &self.variables[self.basis[i]]
            rooms[i] = INFINITY
            # A row cannot fall under 0 before its columns do.
            if slope > 0 and (variable.low or self.basis[i] >= self.height):
                rooms[i] = max(variable.x - variable.unit * variable.low, 0)
            elif slope < 0 and self.basis[i] < self.height:
                rooms[i] = max(variable.unit * variable.high - variable.x, 0)
            if rooms[i] + OVERSTEP < longest * fabs(slope):
                longest = (rooms[i] + OVERSTEP) / fabs(slope)
        for i in range(self.height if longest < step[0] else 0):
            slope = fabs(self.column[i])
            if slope > steepest and rooms[i] <= longest * slope:
                place, steepest, step[0] = i, slope, rooms[i] / slope
        return place

    cdef void price(self) noexcept nogil:
        """Move each variable outside the basis to its better bound."""
        cdef i64 j
        cdef bint rises
        cdef Variable* variable
        self.bound()
        memset(self.right, 0, self.height * sizeof(double))
        for j in range(self.count):
            variable = &self.variables[j]
            if variable.place < 0:
                rises = variable.reduced > 0 and not variable.implied
                self.shift(variable, variable.unit * (variable.high if rises else variable.low))

    cdef void shift(self, Variable* variable, double x) noexcept nogil:
        """Set a nonbasic variable to `x`, and subtract `x` times its column from `right`."""
        cdef i64 e
        variable.x = x
        if x != 0:
            for e in range(variable.first, variable.end):
                self.right[self.entries[e].row] -= x * self.entries[e].amount

    cdef i64 most_violated(self) noexcept nogil:
        """Compute the basic variables, and return the row of the steepest violation, or -1."""
        cdef i64 i, row = -1, m = self.height
        cdef double excess, worst = 0
        cdef Variable* variable
        self.find_basics()
        for i in range(m):
            variable = &self.variables[self.basis[i]]
            excess = variable.unit * variable.low - variable.x
            if not variable.implied:
                excess = max(excess, variable.x - variable.unit * variable.high)
            if (excess > FEASIBILITY + rounding(m, self.sizes[i])
                    and excess * excess > worst * self.line[i]):
                row, worst = i, excess * excess / self.line[i]
        return row

    cdef double solve(self) noexcept nogil:
        """Run the dual simplex. Return an upper bound, or -inf if the LP is infeasible."""
        cdef i64 _, j, row, entering
        cdef double sign, step, slope, best
        cdef Variable* variable
        cdef Variable* leaving
        if self.updates > UPDATES_BETWEEN_FACTORS:
            self.refactor()
        self.price()
        for _ in range(20 * self.height):
            row = self.most_violated()
            if row < 0 or spend(self.clock, pivot_work(self)):
                break
            self.read_line(row)
            leaving = &self.variables[self.basis[row]]
            sign = 1 if leaving.x > leaving.unit * leaving.high else -1
            entering, step, best = -1, INFINITY, 0
            for j in range(self.count):
                variable = &self.variables[j]
                variable.pivot = 0
                if variable.place >= 0 or variable.low == variable.high:
                    continue
                variable.pivot = pivot(self.entries, variable, self.line)
                slope = sign * variable.pivot
                if variable.x > variable.unit * variable.low:
                    slope = -slope
                if slope > 0 and fabs(variable.reduced) <= step * slope:
                    if fabs(variable.reduced) < step * slope or slope > best:
                        entering, step, best = j, fabs(variable.reduced) / slope, slope
            if entering < 0:
                if self.refutes():
                    return -INFINITY
                break
            step = self.variables[entering].reduced / self.variables[entering].pivot
            for j in range(self.count):
                self.variables[j].reduced -= step * self.variables[j].pivot
            leaving.reduced = -step
            self.shift(&self.variables[entering], -self.variables[entering].x)
            self.transform(entering)
            self.exchange(row, entering)
            self.shift(leaving, leaving.unit * (leaving.high if sign > 0 else leaving.low))
        self.most_violated()
        return self.bound()

    cdef double bound(self) noexcept nogil:
        """Return the Lagrangian bound of the current duals, which holds for any duals."""
        cdef i64 j, m = self.height
        cdef Variable* variable
        cdef double term, total = 0, size = 0, terms = 0
        self.find_duals()
        for j in range(self.count):
            variable = &self.variables[j]
            if variable.high == 0:
                continue
            variable.reduced = variable.profit - product(self.entries, variable, self.duals)
            term = variable.reduced * variable.unit * (
                variable.high if variable.reduced > 0 else variable.low)
            total += term
            size, terms = size + fabs(term), terms + (term != 0)
        total += rounding(terms + m, size) + self.products_margin(self.duals)
        return total if total == total else INFINITY

    cdef double products_margin(self, const double* multipliers) noexcept nogil:
        """Return the rounding margin of all columns' products with the rows' multipliers.

        The columns' entries are not negative, so each row's add up to no more than its range.
        """
        cdef i64 i
        cdef double size = 0
        for i in range(self.height):
            size += fabs(multipliers[i]) * self.variables[i].unit * self.variables[i].high
        return rounding(self.height, size)

    cdef bint refutes(self) noexcept nogil:
        """Return whether the row of the inverse in `line` proves that the LP is infeasible."""
        cdef i64 j
        cdef const double* multipliers = self.line
        cdef double a, b, factor, least = 0, most = 0, least_size = 0, most_size = 0, terms = 0
        cdef Variable* variable
        for j in range(self.count):
            variable = &self.variables[j]
            factor = product(self.entries, variable, multipliers)
            a = factor * variable.unit * variable.low
            b = factor * variable.unit * variable.high
            least, least_size = least + min(a, b), least_size + fabs(min(a, b))
            most, most_size = most + max(a, b), most_size + fabs(max(a, b))
            terms += b != 0
        return (max(least - rounding(terms, least_size), -most - rounding(terms, most_size))
                > self.products_margin(multipliers))
