from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ckp.kernels.runtime cimport Clock, Memory, Ranked, i64

ctypedef uint64_t u64

cdef enum:
    MOST_ROWS = 128  # two words of bits


cdef struct Entry:
    i64 row
    double amount


cdef struct Part:
    i64 width
    double cost
    double worth       # its amounts at the rows' prices, less its cost
    i64 first, end     # its entries


cdef struct Holder:
    i64 first, end     # its parts; the first is the bare stock
    i64 capacity, knives
    double rate        # its cost for each unit of capacity


cdef struct Use:
    i64 part, count


cdef struct Pattern:
    u64 rows[2]        # a bit for each row that it touches
    u64 key            # linear in the amounts, so that keys add up as the patterns do
    double cost
    double excess      # its cost less its amounts at the rows' prices
    double was         # its repeat in the plan that is being improved
    int first, end     # its entries, by rising row
    int first_use, end_use


cdef struct Choice:
    i64 part, width, most
    double worth
    # Over this choice and all later ones:
    i64 narrowest
    double best_rate, best_worth, total_worth


cdef struct Frame:
    i64 place, count   # the choice that is taken here, and how often
    i64 space, knives  # what was left before it
    double excess


cdef class PatternPool:
    cdef Memory memory
    cdef Clock clock
    cdef i64 rows, holder_count, seed_count
    cdef Part* parts
    cdef Entry* part_entries
    cdef Holder* holders
    cdef double* prices

    cdef Pattern* patterns
    cdef Entry* entries
    cdef Use* uses
    cdef i64 count, entry_count, use_count
    cdef i64 pattern_buffer, entry_buffer, use_buffer
    cdef bint full

    cdef Choice* choices
    cdef Frame* frames
    cdef Ranked* order
    cdef u64* known
    cdef u64 stamp, chance
    cdef i64 steps
    cdef double room[MOST_ROWS]
    cdef double sums[MOST_ROWS]

    cdef double uniform(self) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef bint learn(self, u64 key) noexcept nogil
    cdef bint make_room(self, i64 uses) noexcept nogil
    cdef bint add(self, i64 base, i64 depth) noexcept nogil
    cdef void take(self, i64 part, double times) noexcept nogil
    cdef i64 fits(self, i64 part, double repeat, i64 most) noexcept nogil
    cdef void arrange(self, i64 count) noexcept nogil
    cdef bint advance(self, Frame* frame, double repeat, double cap) noexcept nogil
    cdef bint fill(self, Holder* holder, i64 count, double repeat, double above, double cap,
                   i64 most) noexcept nogil
    cdef bint list_all(self, const double* room, double above, double cap, i64 most,
                       i64 steps) noexcept nogil
    cdef double draw_repeat(self, Holder* holder, const double* need, double pieces) noexcept nogil
    cdef i64 draw_choices(self, Holder* holder, const double* need, double repeat,
                          double cap) noexcept nogil
    cdef void sample(self, const double* need, const double* room, double spare, double pieces,
                     i64 wanted) noexcept nogil
    cdef list recipe(self, i64 pattern)


cdef inline u64 scrambled(u64 x) noexcept nogil:
    """The finaliser of SplitMix64."""
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline u64 identity(Pattern* pattern) noexcept nogil:
    """Patterns are one if they have the same amounts, and the same cost to 40 bits."""
    cdef u64 bits
    memcpy(&bits, &pattern.cost, sizeof(u64))
    return pattern.key + scrambled((bits + 2048) >> 12)
