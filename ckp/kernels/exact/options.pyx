"""The store of options: the parts, with exact widths and values, that solutions are made of."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memmove

from ckp.kernels.runtime cimport spend

cdef i64 SHORT_RUN = 8


cdef inline bint precedes(const Option* a, const Option* b) noexcept nogil:
    if a.mark != b.mark:
        return a.mark < b.mark
    return a.pieces < b.pieces if a.pieces != b.pieces else a.width < b.width


@cython.final
cdef class Options:
    def __init__(self, Problem problem):
        self.problem = problem
        self.option_handle = problem.memory.handle()
        self.link_handle = problem.memory.handle()

    cdef bint grow(self, i64 options, i64 links) noexcept nogil:
        """The options have twice the room that they need, which `sort` uses."""
        cdef i64 room = max(self.room, 3 * (self.count + options) + 2)
        cdef i64 link_room = max(self.link_room, 3 * (self.link_count + links) // 2)
        cdef void* grown = self.problem.memory.stretch(
            self.option_handle, <double>room * sizeof(Option))
        if grown == NULL:
            return False
        self.options, self.room = <Option*>grown, room
        grown = self.problem.memory.stretch(self.link_handle, <double>link_room * sizeof(Link))
        if grown == NULL:
            return False
        self.links, self.link_room = <Link*>grown, link_room
        if self.problem.memory.always_move:
            self.link_room = -1     # so that every `reserve` comes here
        return True

    cdef void sort(self, i64 first) noexcept nogil:
        """Put the options from `first` on in order of mark, of pieces, and then of width."""
        cdef i64 i, j, middle, end, at, run = SHORT_RUN, count = self.count - first
        cdef Option* source = self.options + first
        cdef Option* target = source + count
        cdef Option moved
        cdef bint left, ordered = True
        for i in range(1, count):
            ordered &= not precedes(source + i, source + i - 1)
        if ordered:
            return
        for i in range(1, count):
            moved, j = source[i], i
            while j % SHORT_RUN and precedes(&moved, source + j - 1):
                source[j] = source[j - 1]
                j -= 1
            source[j] = moved
        while run < count:
            at = 0
            while at < count:
                i, middle, end = at, min(at + run, count), min(at + 2 * run, count)
                j = middle
                while at < end:
                    left = j == end or (i < middle and not precedes(source + j, source + i))
                    target[at] = source[i if left else j]
                    i, j, at = i + left, j + (not left), at + 1
            source, target, run = target, source, 2 * run
            spend(self.problem.clock, 2 * count)
        if target < source:
            memcpy(target, source, count * sizeof(Option))

    cdef void keep_frontier(self, i64 first) noexcept nogil:
        """Sort those options, and drop each that a like one of no more width matches in value."""
        cdef i64 i, kept = first
        cdef Option* options = self.options
        cdef Option* last
        self.sort(first)
        for i in range(first, self.count):
            last = options + max(kept - 1, 0)
            if i > first and options[i].pieces == last.pieces and options[i].mark == last.mark:
                if options[i].value <= last.value:
                    continue
                kept -= options[i].width == last.width
            options[kept] = options[i]
            kept += 1
        self.count = kept

    cdef bint merge_frontier(self, i64 first, i64 other, i64 other_end) noexcept nogil:
        """Merge another frontier of single compartments into the one from `first` on."""
        if not reserve(self, other_end - other, 0):
            return False
        cdef Option* a = self.options + first
        cdef Option* b = self.options + other
        cdef Option* end = self.options + self.count
        cdef Option* b_end = self.options + other_end
        cdef Option* start = max(end, b_end)
        cdef Option* kept = start
        cdef Option* next
        cdef double best = -INFINITY
        cdef bint own
        while a < end or b < b_end:
            own = b == b_end or (a < end and (
                (a.width < b.width) | ((a.width == b.width) & (a.value >= b.value))))
            next = a if own else b
            a, b = a + own, b + (not own)
            kept[0] = next[0]
            kept += next.value > best
            best = max(best, next.value)
        memmove(self.options + first, start, (kept - start) * sizeof(Option))
        spend(self.problem.clock, 2 * (self.count - first + other_end - other))
        self.count = first + (kept - start)
        return True

    cdef void write(self, const Option* option) noexcept nogil:
        """Add a real option to the problem's record."""
        cdef i64 at = option.link
        self.problem.open(option.group, 1)
        while at != END:
            if self.links[at].item == BOUNDARY:
                self.problem.open(option.group, 1)
            else:
                self.problem.put(self.links[at].item, self.links[at].count)
            at = self.links[at].next
