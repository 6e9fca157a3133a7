"""The steps that the paper's heuristics are made of, each one a run of the search."""

cimport cython
from libc.math cimport INFINITY

from ckp._enum cimport Enumeration, Retained, allowed, draw
from ckp.kernels.problem cimport Group, Item, Problem, occupied, shortest
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT, i64
from ckp.kernels.support.sort cimport Ranked, rank

import numpy as np

cdef enum:
    UNKNOWN = -1


@cython.final
cdef class Knapsack:
    """A knapsack being filled, and a list of candidates for the room that is left."""

    cdef Problem problem
    cdef Enumeration inner, outer   # over one group's items; over the candidates
    cdef i64 pieces
    cdef i64 groups
    cdef readonly i64 room
    cdef readonly i64 narrowest     # the least `min_width` of any group

    cdef i64[::1] slack             # of each item
    cdef i64[::1] members           # the problem's, each group's by falling value per width
    cdef bint sorted_as_given
    cdef i64[::1] widest            # that a compartment of each group may be
    # Each group's best compartment when it was last searched. The room, the slack and `widest`
    # only shrink, so it stays the best for as long as it fits.
    cdef i64[::1] best_width        # 0 if there was none, or UNKNOWN
    cdef double[::1] best_value
    cdef i64[::1] best_count        # of each item

    def __init__(self, Problem problem):
        self.allocate(max(problem.size, problem.free, 1))
        self.inner = Enumeration(problem.clock, None)
        self.outer = Enumeration(problem.clock, None)
        self.outer.best = self.inner.best  # each run's solutions are read before the next run
        self.reuse(problem)

    def reuse(self, Problem problem):
        """Point this knapsack at another problem and return it, reusing its arrays."""
        cdef i64 g
        if max(problem.size, problem.free) > self.slack.shape[0]:
            self.allocate(max(problem.size, problem.free))
        self.inner.slack = self.outer.slack = self.slack
        self.inner.clock = self.outer.clock = problem.clock
        self.problem, self.sorted_as_given = problem, False
        self.groups = problem.free
        self.narrowest = NO_LIMIT
        for g in range(problem.free):
            self.narrowest = min(self.narrowest, problem.groups[g].min_width)
        return self

    def empty(self):
        """Empty the knapsack, and read the problem's current values and limits."""
        cdef i64 i
        for i in range(self.problem.size):
            self.slack[i] = self.problem.items[i].limit
        for i in range(self.groups):
            self.widest[i] = NO_LIMIT
            self.best_width[i] = UNKNOWN
        self.room = self.problem.capacity
        self.pieces = self.problem.max_pieces
        self.outer.clear()
        if not (self.sorted_as_given and self.problem.as_given):
            self.sort_members()

    cdef void sort_members(self) noexcept:
        """Sort each group's items by falling value per width, which speeds up later sorts."""
        cdef Ranked* ranked = self.problem.ranked
        cdef Group* group
        cdef i64 g, i, item
        for g in range(self.groups):
            group = &self.problem.groups[g]
            for i in range(group.size):
                item = self.problem.members[group.first + i]
                ranked[i] = Ranked(self.problem.items[item].value / self.problem.items[item].width,
                                   item)
            rank(ranked, group.size)
            for i in range(group.size):
                self.members[group.first + i] = ranked[i].index
        self.sorted_as_given = self.problem.as_given

    def add_best_compartments(self, i64 z):
        """Add each group's z best compartments as candidates. Return whether any was added.

        Those with no positive net value are left out, since no solution gains from them.
        """
        cdef i64 group, before = self.outer.size
        for group in range(self.groups):
            if z > 1 or not self.best_still_fits(group):
                self.search(group, z)
            elif self.best_width[group]:
                self.add_best_again(group)
        return self.outer.size > before

    def require_narrower(self):
        """Require each group's later compartments to be narrower than its last best one."""
        cdef i64 group
        for group in range(self.groups):
            self.widest[group] = self.best_width[group] - 1

    def add_free_items(self):
        """Make a candidate of each free item that has a positive value."""
        cdef Group* free = &self.problem.groups[self.groups]
        cdef Item* item
        cdef i64 i
        for i in range(free.first, free.first + free.size):
            item = &self.problem.items[self.problem.members[i]]
            if item.value > 0:
                self.outer.add(item.width, item.value, NO_LIMIT)
                self.outer.use(self.problem.members[i], 1)

    def place_best_combination(self):
        """Fill the room with the best combination of the candidates, and clear their list."""
        cdef Retained best = self.outer.best
        cdef i64 d
        if self.outer.run(0, self.room, self.pieces, 1, 0):
            for d in range(best.length[0]):
                self.place(best.candidate[0, d], best.repeats[0, d])
        self.outer.clear()

    def place_densest(self):
        """Place the candidate with the highest value per width, and clear the list of candidates.

        Returns False if none fits. It is placed as many times as it would be chosen in a row:
        the choice cannot change while every candidate still fits.
        """
        cdef Enumeration outer = self.outer
        cdef i64 j, width, times, best = -1, needed = self.narrowest
        cdef double ratio = -INFINITY
        for j in range(outer.size):
            width = outer.given_width[j]
            if width <= self.room and allowed(outer, j, min(self.pieces, 1)):
                needed = max(needed, width)
                if outer.given_value[j] / width > ratio:
                    ratio = outer.given_value[j] / width
                    best = j
        if best >= 0:
            times = max(self.room - needed, 0) // outer.given_width[best] + 1
            self.place(best, allowed(outer, best, min(times, self.pieces)))
        outer.clear()
        return best >= 0 and not spend(self.problem.clock, 100 + 4 * self.problem.size)

    cdef int allocate(self, i64 length) except -1:
        cdef i64[:, ::1] rows = np.empty((5, length), np.int64)
        self.best_value = np.empty(length, np.float64)
        self.slack, self.widest = rows[0], rows[1]
        self.best_width, self.best_count, self.members = rows[2], rows[3], rows[4]
        return 0

    cdef i64 search(self, i64 g, i64 z) except -1:
        """Add the group's z best compartments as candidates, and return their number."""
        cdef Group* group = &self.problem.groups[g]
        cdef i64* members = &self.members[0] + group.first
        cdef i64 i, place, found, widest = min(self.widest[g], self.room)
        cdef Item* item
        self.best_width[g] = 0
        if widest < group.min_width or self.pieces == 0 or self.problem.clock.stopped:
            return 0
        self.inner.clear()
        for i in range(group.size):
            item = &self.problem.items[members[i]]
            self.inner.add(item.width, item.value, self.slack[members[i]])
            self.best_count[members[i]] = 0
        found = self.inner.run(shortest(group), min(group.most, widest - group.loss),
                               group.max_items, z, group.cost)
        for place in range(found):
            self.add_found(group, self.inner.best, place)
        if found:
            self.remember(g, self.outer.size - found)
        return found

    cdef inline int add_found(self, Group* group, Retained found, i64 place) except -1:
        cdef i64* members = &self.members[0] + group.first
        cdef i64 d, content = 0, row = found.heap[place].index
        for d in range(found.length[row]):
            content += self.inner.given_width[found.candidate[row, d]] * found.repeats[row, d]
        self.outer.add(occupied(group, content), found.heap[place].key - group.cost, NO_LIMIT)
        for d in range(found.length[row]):
            self.outer.use(members[found.candidate[row, d]], found.repeats[row, d])
        return 0

    cdef inline void remember(self, i64 group, i64 candidate) noexcept:
        cdef i64 use
        self.best_width[group] = self.outer.given_width[candidate]
        self.best_value[group] = self.outer.given_value[candidate]
        for use in range(self.outer.first_use[candidate], self.outer.first_use[candidate + 1]):
            self.best_count[self.outer.used_item[use]] = self.outer.used_count[use]

    cdef inline bint best_still_fits(self, i64 g) noexcept:
        cdef Group* group = &self.problem.groups[g]
        cdef i64 item, width = self.best_width[g]
        if width == 0:
            return True
        if width == UNKNOWN or width > min(self.widest[g], self.room):
            return False
        for item in self.problem.members[group.first:group.first + group.size]:
            if self.best_count[item] > self.slack[item]:
                return False
        return True

    cdef inline int add_best_again(self, i64 g) except -1:
        cdef Group* group = &self.problem.groups[g]
        cdef i64 item
        self.outer.add(self.best_width[g], self.best_value[g], NO_LIMIT)
        for item in self.problem.members[group.first:group.first + group.size]:
            if self.best_count[item]:
                self.outer.use(item, self.best_count[item])
        return 0

    cdef void place(self, i64 candidate, i64 count) noexcept:
        self.write(candidate, count)
        draw(self.outer, candidate, count)
        self.room -= count * self.outer.given_width[candidate]
        self.pieces -= count

    cdef void write(self, i64 candidate, i64 count) noexcept:
        cdef Enumeration outer = self.outer
        cdef i64 use, first = outer.first_use[candidate]
        self.problem.open(self.problem.items[outer.used_item[first]].group, count)
        for use in range(first, outer.first_use[candidate + 1]):
            self.problem.put(outer.used_item[use], outer.used_count[use])
