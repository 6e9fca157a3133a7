from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64


cdef struct Entry:
    i64 row
    double amount


cdef struct Variable:
    i64 first, end      # its entries
    i64 low, high       # in units of `unit`
    bint implied        # the rows nearly imply `high`, so only the bounds use it, not the pivots
    i64 place           # its row in the basis, or -1
    double unit, profit, reduced, pivot, x


cdef class Simplex:
    cdef Memory memory
    cdef Clock clock
    cdef Variable* variables
    cdef Entry* entries
    cdef i64 count, entry_count, height, updates
    cdef double* inverse    # a column for each row. Only those of the tight rows are kept.
    cdef i64* tight         # the rows whose own variables are not in the basis
    cdef i64 tight_count
    cdef double* line       # a row of the inverse
    cdef double* sizes
    cdef double* duals
    cdef double* right
    cdef double* column
    cdef i64* basis
    cdef i64 variable_handle, entry_handle, dense_handle

    cdef bint reset(self, i64 height) noexcept nogil
    cdef bint add(self, double profit, i64 entries) noexcept nogil
    cdef void put(self, i64 row, double amount) noexcept nogil
    cdef void restore(self, const i64* basis) noexcept nogil
    cdef void clear_basis(self) noexcept nogil
    cdef void refactor(self) noexcept nogil
    cdef void transform(self, i64 j) noexcept nogil
    cdef void read_line(self, i64 place) noexcept nogil
    cdef void exchange(self, i64 place, i64 entering) noexcept nogil
    cdef void price(self) noexcept nogil
    cdef void shift(self, Variable* variable, double x) noexcept nogil
    cdef void find_duals(self) noexcept nogil
    cdef void find_basics(self) noexcept nogil
    cdef double value(self) noexcept nogil
    cdef double improve(self, double tolerance) noexcept nogil
    cdef i64 choose_leaving(self, double sign, double* step) noexcept nogil
    cdef i64 most_violated(self) noexcept nogil
    cdef double solve(self) noexcept nogil
    cdef double bound(self) noexcept nogil
    cdef double products_margin(self, const double* multipliers) noexcept nogil
    cdef bint refutes(self) noexcept nogil


cdef inline void set_bounds(Simplex simplex, i64 variable, i64 low, i64 high) noexcept nogil:
    simplex.variables[variable].low, simplex.variables[variable].high = low, high
