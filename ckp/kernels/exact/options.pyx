"""The store of options: the parts, with exact widths and values, that solutions are made of."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.runtime cimport spend

cdef i64 SHORT_RUN = 8


cdef inline bint precedes(const Option* a, const Option* b) noexcept nogil:
    return a.pieces < b.pieces if a.pieces != b.pieces else a.width < b.width


@cython.final
cdef class Options:
    def __init__(self, Problem problem):
        self.problem = problem
        self.option_handle = problem.memory.handle()
        self.link_handle = problem.memory.handle()

    cdef bint grow(self, i64 options, i64 links) noexcept nogil:
        """The options have twice the room that they need, which `sort` uses."""
        cdef i64 room = max(self.room, 3 * (self.count + options))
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
        return True

    cdef void sort(self, i64 first) noexcept nogil:
        """Put the options from `first` on in order of pieces, and then of width."""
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
        """Sort those options, and drop each that one of as many pieces and no more width matches."""
        cdef i64 i, kept = first, pieces = -1
        cdef double best = -INFINITY
        cdef Option* options = self.options
        self.sort(first)
        for i in range(first, self.count):
            if options[i].pieces != pieces:
                pieces = options[i].pieces
            elif options[i].value <= best:
                continue
            elif options[i].width == options[kept - 1].width:
                kept -= 1
            best = options[i].value
            options[kept] = options[i]
            kept += 1
        self.count = kept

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
