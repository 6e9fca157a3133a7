"""Checks of what the relaxations ignore: that a candidate splits, and a solution keeps its limits.

Candidates are given by their places in the store, because any step here may move the store.
"""

cimport cython
from libc.string cimport memset

from ckp.kernels.exact.aspiration.store cimport (
    BOUNDARY, END, INFEASIBLE, UNSPLIT, UNTRACED, UNVERIFIED, VALID, Candidate, Link, Status,
    new_link, reserve,
)
from ckp.kernels.problem cimport Group
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT


cdef Faults new_faults(Problem problem) except *:
    return Faults(<i64*>problem.memory.allocate(problem.size, sizeof(i64)),
                  <bint*>problem.memory.allocate(problem.free + 1, sizeof(bint)))


@cython.final
cdef class Verifier:
    def __init__(self, CompletionBound bound, Splitter splitter):
        self.problem = bound.problem
        self.store = bound.frontiers.store
        self.bound = bound
        self.splitter = splitter
        self.checking = new_faults(self.problem)
        self.faults = new_faults(self.problem)

    cdef void reset(self) noexcept nogil:
        self.splitter.start(NO_LIMIT)
        self.failed = False

    cdef bint split(self, i64 index) noexcept nogil:
        """Split a candidate's items into its compartments, and return whether that succeeded.

        An unverified one must need no more padding than it has counted on.
        """
        cdef Candidate* candidate = &self.store.candidates[index]
        cdef Group* group = &self.problem.groups[candidate.group]
        cdef i64 b, k, count, padding, n = candidate.pieces, at = candidate.link
        cdef i64 room = candidate.width if candidate.status == UNVERIFIED else self.bound.room
        self.splitter.clear()
        while at != END:
            self.splitter.add(self.store.links[at].item, self.store.links[at].count)
            at = self.store.links[at].next
        cdef i64 bare = self.splitter.width + n * group.loss
        padding = self.splitter.padding(group, n, room - bare)
        if padding < 0 and candidate.status == UNSPLIT and not self.splitter.gave_up:
            candidate.status = INFEASIBLE
        if padding < 0 or (self.splitter.found != padding
                           and self.splitter.split(group, n, padding) < 0):
            self.failed |= self.splitter.gave_up
            return False
        if not reserve(self.store, 0, n * (self.splitter.size + 1)):
            self.failed = True
            return False
        for b in range(n):
            at = new_link(self.store, BOUNDARY, 0, at) if b else END
            for k in range(self.splitter.size):
                count = self.splitter.steps[b * self.splitter.size + k].take
                if count:
                    at = new_link(self.store, self.splitter.items[k].item, count, at)
        candidate = &self.store.candidates[index]
        candidate.link, candidate.width, candidate.status = at, bare + padding, VALID
        return True

    cdef bint verify(self, i64 index) noexcept nogil:
        """Try to make a candidate valid. Return False if it does not split or has a barred item."""
        cdef Status status = self.store.candidates[index].status
        cdef bint valid = (self.bound.frontiers.trace(index) if status == UNTRACED
                           else status != UNVERIFIED or self.split(index))
        cdef Link* links = self.store.links
        cdef i64 at = self.store.candidates[index].link
        while valid and at != END:
            valid = links[at].item == BOUNDARY or self.problem.items[links[at].item].limit > 0
            at = links[at].next
        if not valid:
            self.store.candidates[index].status = INFEASIBLE
        return valid

    cdef void begin_solution(self, i64 size) noexcept nogil:
        """Start the check of a solution of `size` candidates, which `add` then takes one by one."""
        memset(self.checking.counts, 0, self.problem.size * sizeof(i64))
        memset(self.checking.groups, 0, (self.problem.free + 1) * sizeof(bint))
        spend(self.problem.clock, 4 * size + (self.problem.size >> 4))

    cdef bint add(self, i64 index) noexcept nogil:
        """Add a candidate to the check. Return False if it does not split or breaks a limit."""
        if (self.store.candidates[index].status == UNTRACED
                and not self.bound.frontiers.trace(index)):
            self.failed = True
            return False
        cdef bint valid = self.store.candidates[index].status != UNVERIFIED or self.split(index)
        cdef i64 at = self.store.candidates[index].link
        cdef Link* entry
        while at != END:
            entry = &self.store.links[at]
            at = entry.next
            if entry.item != BOUNDARY:
                self.checking.counts[entry.item] += entry.count
                valid &= self.checking.counts[entry.item] <= self.problem.items[entry.item].limit
        self.checking.groups[self.store.candidates[index].group] |= not valid
        return valid

    cdef void keep_faults(self) noexcept nogil:
        """Save the counts and faulty groups of the solution just checked, as `faults`."""
        self.faults, self.checking = self.checking, self.faults
