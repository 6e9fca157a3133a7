from libc.stdint cimport uint64_t

from ckp.kernels.exact.coarse cimport Coarse
from ckp.kernels.exact.harvest cimport Harvest
from ckp.kernels.exact.options cimport Option, Options
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.exact.rules cimport RuleBook
from ckp.kernels.exact.split cimport Splitter
from ckp.kernels.exact.tolls cimport Toll
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef struct Shelf:
    # Options of which a solution takes one at the most, unless they repeat.
    i64 first, active, end  # searches see those from `active` on
    bint repeats
    bint demanded       # a solution must take one
    const Toll* toll    # of the item that its options hold, and no later ones do; or NULL
    i64 due             # the first demanded shelf from this one on, or the number of shelves
    uint64_t open_rules  # the bits of those that name an item on this shelf or a later one
    Coarse onward       # a bound on this shelf and all later ones


cdef struct Pick:
    # A solution, and where the search for its next option stands.
    i64 room, pieces
    double value, penalty
    uint64_t mark       # the copies of tolled items that it may still take
    i64 taken           # its last option
    i64 shelf, option   # options are tried from the end of a shelf
    i64 due             # the last shelf that it may go on with


cdef struct Memo:
    i64 room, pieces
    uint64_t mark
    int shelf, stamp
    double value


cdef enum Ending:
    COMPLETE, TIRED, STOPPED


cdef class Assembly:
    cdef Problem problem
    cdef Outline outline
    cdef Options store
    cdef Splitter splitter
    cdef RuleBook rules     # None in a call without rules
    cdef Harvest harvest    # None unless all solutions are wanted
    cdef Shelf* shelves
    cdef i64 shelf_count
    cdef i64* homes         # under rules, each item's shelf, or -1
    cdef i64* used          # of each item in the last mirage
    cdef bint* blamed       # groups whose options made the best solution invalid
    cdef bint built         # the tables are those of the shelves
    cdef bint hasty         # any good valid solution will do, so invalid ones are passed over
    cdef double cut         # only solutions worth more are of interest, valid or not
    cdef double mirage      # the best invalid solution's value, if it beats the valid ones
    cdef Pick* picks
    cdef Memo* memos
    cdef i64 memo_count, memo_mask
    cdef int stamp
    cdef i64 table_work
    cdef i64 patience       # the steps that searches may still take
    cdef i64 table_handle, pick_handle, memo_handle

    cdef void shelve(self, i64 first, i64 end, bint repeats, bint demanded,
                     const Toll* toll) noexcept nogil
    cdef i64 stocked(self) noexcept nogil
    cdef double reached(self) noexcept nogil
    cdef bint build(self, i64 cells) noexcept nogil
    cdef void add_shelf(self, Shelf* shelf) noexcept nogil
    cdef void appraise(self, Shelf* shelf) noexcept nogil
    cdef void activate(self, double cut) noexcept nogil
    cdef void sift(self, double cut) noexcept nogil
    cdef void judge_alone(self, i64 index, i64 shelf) noexcept nogil
    cdef void find_open_rules(self) noexcept nogil
    cdef bint begin(self) noexcept nogil
    cdef Ending search(self) noexcept nogil
    cdef void search_hastily(
        self, double floor, double upper, i64 patience, double aims) noexcept nogil
    cdef i64 advance(self, Pick* pick) noexcept nogil
    cdef bint enter(self, Pick* pick) noexcept nogil
    cdef bint is_allowed(self, i64 index) noexcept nogil
    cdef bint is_known(self, const Pick* pick) noexcept nogil
    cdef double tell_rules(self, i64 option, i64 sign) noexcept nogil
    cdef inline double gross_value(self, const Option* option) noexcept nogil
    cdef i64 owed(self, const Pick* pick) noexcept nogil
    cdef bint realise(self, Option* option) noexcept nogil
    cdef bint is_valid(self, const Pick* last) noexcept nogil
    cdef bint accept(self, const Pick* last) noexcept nogil
    cdef bint write(self, const Pick* last) noexcept nogil
