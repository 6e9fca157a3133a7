from libc.string cimport memcpy

from ckp.kernels.pattern_reduction.parameters cimport MOST_ROWS
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64
from ckp.kernels.support.random cimport mixed
from ckp.kernels.support.sort cimport Ranked


cdef struct RowAmount:
    i64 row
    double amount


cdef struct Component:
    i64 width
    double cost
    double worth       # its amounts at the rows' prices, less its cost
    i64 first, end     # its entries


cdef struct StockType:
    i64 first, end     # its components; the first is the bare stock
    i64 capacity, knives
    i64 most_waste     # of its capacity, that a pattern may leave
    double rate        # its cost for each unit of capacity


cdef struct ComponentCount:
    i64 component, count


cdef struct PoolPattern:
    u64 rows[2]        # a bit for each row that it touches
    u64 key            # linear in the amounts, so that keys add up as the patterns do
    double cost
    double excess      # its cost less its amounts at the rows' prices
    double was         # its repeat in the plan that is being improved
    int first, end     # its entries, by rising row
    int first_use, end_use


cdef struct Choice:
    i64 component, width, most
    double worth
    # Over this choice and all later ones:
    i64 narrowest
    double best_rate, best_worth, total_worth


cdef struct ListingLevel:
    i64 place, count   # the choice that is taken here, and how often
    i64 space, knives  # what was left before it
    double excess


cdef class PatternPool:
    cdef Memory memory
    cdef Clock clock
    cdef i64 rows, stock_count, seed_count
    cdef Component* components
    cdef RowAmount* amounts
    cdef StockType* stock
    cdef double* prices

    cdef PoolPattern* patterns
    cdef RowAmount* entries
    cdef ComponentCount* uses
    cdef i64 count, entry_count, use_count
    cdef i64 pattern_buffer, entry_buffer, use_buffer
    cdef bint full

    cdef Choice* choices
    cdef ListingLevel* levels
    cdef Ranked* order
    cdef u64* known
    cdef u64 stamp, random
    cdef i64 steps
    cdef double room[MOST_ROWS]
    cdef double sums[MOST_ROWS]

    cdef double draw(self) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef bint learn(self, u64 key) noexcept nogil
    cdef bint make_room(self, i64 uses) noexcept nogil
    cdef bint add(self, i64 base, i64 depth) noexcept nogil
    cdef void take(self, i64 component, double times) noexcept nogil
    cdef i64 fits(self, i64 component, double repeat, i64 most) noexcept nogil
    cdef void arrange(self, i64 count) noexcept nogil
    cdef bint advance(self, ListingLevel* level, double repeat, double cap) noexcept nogil
    cdef bint fill(self, StockType* stock, i64 count, double repeat, double above, double cap,
                   i64 most) noexcept nogil
    cdef bint list_all(self, const double* room, double above, double cap, i64 most,
                       i64 steps) noexcept nogil
    cdef double draw_repeat(self, StockType* stock, const double* need,
                            double pieces) noexcept nogil
    cdef i64 draw_choices(self, StockType* stock, const double* need, double repeat,
                          double cap) noexcept nogil
    cdef void sample(self, const double* need, const double* room, double spare, double pieces,
                     i64 wanted) noexcept nogil
    cdef list recipe(self, i64 pattern)


cdef inline u64 identity(PoolPattern* pattern) noexcept nogil:
    """Return a hash of a pattern's amounts and of its cost, rounded to 40 bits."""
    cdef u64 bits
    memcpy(&bits, &pattern.cost, sizeof(u64))
    return pattern.key + mixed((bits + 2048) >> 12)
