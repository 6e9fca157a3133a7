"""A dual simplex for LPs with a few rows, in which every variable has two finite bounds.

It maximises subject to A x = 0. The first variables are the rows' own, each with a single entry
of -1, so their bounds are the rows' ranges. Boxed variables make every basis dual feasible, so
bounds may change freely between solves.

Nothing relies on its accuracy. `solve` returns a bound that holds for any duals at all, and calls
an LP infeasible only if one combination of the rows shows it with room to spare.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memset

from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.rounding cimport rounding

# A sum that is a smaller share than this of its terms is taken for rounding noise.
cdef double NOISE = 1e-10
# A scaled row may pass its bound by this much.
cdef double FEASIBILITY = 1e-11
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
    """The product, or 0 if it is noise. Widths differ too much in size for a fixed tolerance."""
    cdef double term, total = 0, size = 0
    cdef i64 e
    for e in range(variable.first, variable.end):
        term = entries[e].amount * vector[entries[e].row]
        total += term
        size += fabs(term)
    return total if fabs(total) > 10 * NOISE * size else 0


@cython.final
cdef class Simplex:
    def __init__(self, Memory memory, Clock clock):
        self.clock = clock
        self.memory = memory
        self.variable_handle = memory.handle()
        self.entry_handle = memory.handle()
        self.dense_handle = memory.handle()

    cdef bint reset(self, i64 height) noexcept nogil:
        """Start an LP with only the rows' own variables. False if there is no memory for it."""
        cdef i64 row
        self.inverse = <double*>self.memory.grow(self.dense_handle, 8.0 * height * (height + 4))
        if self.inverse == NULL:
            return False
        self.duals = self.inverse + height * height
        self.right = self.duals + height
        self.column = self.right + height
        self.basis = <i64*>(self.column + height)
        self.height = height
        self.count = self.entry_count = 0
        for row in range(height):
            if not self.add(0, 1):
                return False
            self.put(row, -1)
        return True

    cdef bint add(self, double profit, i64 entries) noexcept nogil:
        """Add a variable, with room to `put` so many entries."""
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

    cdef void refactor(self) noexcept nogil:
        """Invert the basis afresh. A variable that would make it singular leaves it."""
        cdef i64 i, j, row, m = self.height
        cdef Variable* variable
        cdef double size, largest
        memset(self.inverse, 0, m * m * sizeof(double))
        for i in range(m):
            self.inverse[i * m + i] = -1
            self.basis[i] = i
            self.variables[i].pivot = self.variables[i].place >= 0
            self.variables[i].place = i
        for j in range(m, self.count):
            variable = &self.variables[j]
            if variable.place < 0:
                continue
            row, largest = -1, 0
            for i in range(m):
                if self.basis[i] < m and not self.variables[i].pivot:
                    size = fabs(pivot(self.entries, variable, self.inverse + i * m))
                    if size > largest:
                        row, largest = i, size
            variable.place = -1
            if row >= 0:
                self.exchange(row, j)
        self.updates = 0

    cdef void exchange(self, i64 row, i64 entering) noexcept nogil:
        cdef i64 i, k, m = self.height
        cdef double* pivot_row = self.inverse + row * m
        cdef double factor, old, new
        for i in range(m):
            self.column[i] = pivot(self.entries, &self.variables[entering], self.inverse + i * m)
        factor = 1 / self.column[row]
        for k in range(m):
            pivot_row[k] *= factor
        for i in range(m):
            factor = self.column[i]
            if i != row and factor != 0:
                for k in range(m):
                    old = self.inverse[i * m + k]
                    new = old - factor * pivot_row[k]
                    self.inverse[i * m + k] = new if fabs(new) > NOISE * fabs(old) else 0
        self.variables[self.basis[row]].place = -1
        self.variables[entering].place = row
        self.basis[row] = entering
        self.updates += 1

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
        """Add `x` of a variable to those outside the basis."""
        cdef i64 e
        variable.x = x
        if x != 0:
            for e in range(variable.first, variable.end):
                self.right[self.entries[e].row] -= x * self.entries[e].amount

    cdef i64 most_violated(self) noexcept nogil:
        """Work out the basic variables. Returns the row of the steepest violation, or -1."""
        cdef i64 i, k, row = -1, m = self.height
        cdef double x, size, norm, excess, worst = 0
        cdef Variable* variable
        for i in range(m):
            x = size = norm = 0
            for k in range(m):
                x += self.inverse[i * m + k] * self.right[k]
                size += fabs(self.inverse[i * m + k] * self.right[k])
                norm += self.inverse[i * m + k] * self.inverse[i * m + k]
            variable = &self.variables[self.basis[i]]
            variable.x = x
            excess = variable.unit * variable.low - x
            if not variable.implied:
                excess = max(excess, x - variable.unit * variable.high)
            if excess > FEASIBILITY + rounding(m, size) and excess * excess > worst * norm:
                row, worst = i, excess * excess / norm
        return row

    cdef double solve(self) noexcept nogil:
        """An upper bound that is normally the LP's optimum, or -inf if the LP is infeasible."""
        cdef i64 _, j, row, entering
        cdef double sign, step, slope, best
        cdef Variable* variable
        cdef Variable* leaving
        if self.updates > UPDATES_BETWEEN_FACTORS:
            self.refactor()
        self.price()
        for _ in range(20 * self.height):
            row = self.most_violated()
            if row < 0 or spend(self.clock, self.entry_count + self.height * self.height):
                break
            leaving = &self.variables[self.basis[row]]
            sign = 1 if leaving.x > leaving.unit * leaving.high else -1
            entering, step, best = -1, INFINITY, 0
            for j in range(self.count):
                variable = &self.variables[j]
                variable.pivot = 0
                if variable.place >= 0 or variable.low == variable.high:
                    continue
                variable.pivot = pivot(self.entries, variable, self.inverse + row * self.height)
                slope = sign * variable.pivot
                if variable.x > variable.unit * variable.low:
                    slope = -slope
                if slope > 0 and fabs(variable.reduced) <= step * slope:
                    if fabs(variable.reduced) < step * slope or slope > best:
                        entering, step, best = j, fabs(variable.reduced) / slope, slope
            if entering < 0:
                if self.refutes(row):
                    return -INFINITY
                break
            step = self.variables[entering].reduced / self.variables[entering].pivot
            for j in range(self.count):
                self.variables[j].reduced -= step * self.variables[j].pivot
            leaving.reduced = -step
            self.shift(&self.variables[entering], -self.variables[entering].x)
            self.exchange(row, entering)
            self.shift(leaving, leaving.unit * (leaving.high if sign > 0 else leaving.low))
        self.most_violated()
        return self.bound()

    cdef double bound(self) noexcept nogil:
        """Whatever the duals, the objective equals the sum of reduced profit times value."""
        cdef i64 i, k, j, m = self.height
        cdef Variable* variable
        cdef double term, total = 0, size = 0, terms = 0
        memset(self.duals, 0, m * sizeof(double))
        for i in range(m):
            for k in range(m):
                self.duals[k] += self.variables[self.basis[i]].profit * self.inverse[i * m + k]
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
        """For the products of all columns with the rows' multipliers, at any feasible point.

        The columns' entries are not negative, so each row's add up to no more than its range.
        """
        cdef i64 i
        cdef double size = 0
        for i in range(self.height):
            size += fabs(multipliers[i]) * self.variables[i].unit * self.variables[i].high
        return rounding(self.height, size)

    cdef bint refutes(self, i64 row) noexcept nogil:
        """Whether a row of the inverse turns A x = 0 into an equation that the bounds rule out."""
        cdef i64 j
        cdef const double* multipliers = self.inverse + row * self.height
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
