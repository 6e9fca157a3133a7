"""The store of candidates: what solutions are made of, with exact widths and values."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memmove

from ckp.kernels.support.clock cimport spend

cdef i64 SHORT_RUN = 8  # the merge sort starts from runs this long, sorted by insertion


cdef inline bint precedes(const Candidate* a, const Candidate* b) noexcept nogil:
    if a.usage != b.usage:
        return a.usage < b.usage
    return a.pieces < b.pieces if a.pieces != b.pieces else a.width < b.width


@cython.final
cdef class CandidateStore:
    def __init__(self, Problem problem):
        self.problem = problem
        self.candidate_handle = problem.memory.handle()
        self.link_handle = problem.memory.handle()

    cdef bint grow(self, i64 candidates, i64 links) noexcept nogil:
        """Grow the arrays. The candidates get twice the room that they need, for `sort`."""
        cdef i64 room = max(self.room, 3 * (self.count + candidates) + 2)
        cdef i64 link_room = max(self.link_room, 3 * (self.link_count + links) // 2)
        cdef void* grown = self.problem.memory.grow(
            self.candidate_handle, <double>room * sizeof(Candidate))
        if grown == NULL:
            return False
        self.candidates, self.room = <Candidate*>grown, room
        grown = self.problem.memory.grow(self.link_handle, <double>link_room * sizeof(Link))
        if grown == NULL:
            return False
        self.links, self.link_room = <Link*>grown, link_room
        if self.problem.memory.always_move:
            self.link_room = -1     # so that every `reserve` comes here
        return True

    cdef void sort(self, i64 first) noexcept nogil:
        """Put the candidates from `first` on in order of usage, of pieces, and then of width."""
        cdef i64 i, j, middle, end, at, run = SHORT_RUN, count = self.count - first
        cdef Candidate* source = self.candidates + first
        cdef Candidate* target = source + count
        cdef Candidate moved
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
            memcpy(target, source, count * sizeof(Candidate))

    cdef void keep_frontier(self, i64 first) noexcept nogil:
        """Sort the candidates from `first` on, and keep a frontier for each usage and count."""
        cdef i64 i, kept = first
        cdef Candidate* candidates = self.candidates
        cdef Candidate* last
        self.sort(first)
        for i in range(first, self.count):
            last = candidates + max(kept - 1, 0)
            if (i > first and candidates[i].pieces == last.pieces
                    and candidates[i].usage == last.usage):
                if candidates[i].value <= last.value:
                    continue
                kept -= candidates[i].width == last.width
            candidates[kept] = candidates[i]
            kept += 1
        self.count = kept

    cdef bint merge_frontier(self, i64 first, i64 other, i64 other_end) noexcept nogil:
        """Merge another frontier of single compartments into the one from `first` on."""
        if not reserve(self, other_end - other, 0):
            return False
        cdef Candidate* a = self.candidates + first
        cdef Candidate* b = self.candidates + other
        cdef Candidate* end = self.candidates + self.count
        cdef Candidate* b_end = self.candidates + other_end
        cdef Candidate* start = max(end, b_end)
        cdef Candidate* kept = start
        cdef Candidate* next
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
        memmove(self.candidates + first, start, (kept - start) * sizeof(Candidate))
        spend(self.problem.clock, 2 * (self.count - first + other_end - other))
        self.count = first + (kept - start)
        return True

    cdef void write(self, const Candidate* candidate) noexcept nogil:
        """Add a valid candidate to the problem's record."""
        cdef i64 at = candidate.link
        self.problem.open(candidate.group, 1)
        while at != END:
            if self.links[at].item == BOUNDARY:
                self.problem.open(candidate.group, 1)
            else:
                self.problem.put(self.links[at].item, self.links[at].count)
            at = self.links[at].next
