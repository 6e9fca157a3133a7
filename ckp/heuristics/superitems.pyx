"""The steps that the paper's heuristics are made of, each one a run of the search."""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.runtime cimport NO_LIMIT, i64
from ckp._enum cimport FIRST_USE, GIVEN_VALUE, GIVEN_WIDTH, LAST_USE, Enumeration
from ckp.kernels.problem cimport Group, Item, Problem, occupied, shortest

import numpy as np


@cython.final
cdef class Knapsack:
    """A knapsack being filled, and a list of candidates for the room that is left."""

    cdef Problem problem
    cdef Enumeration inner, outer    # over one group's items; over the candidates
    cdef i64[::1] slack
    cdef i64 pieces
    cdef readonly i64 room, groups
    cdef readonly i64 added         # by the last `add_compartments`
    cdef readonly i64 narrowest     # the least `min_width` of any group

    def __init__(self, Problem problem):
        cdef i64 g
        self.problem = problem
        self.slack = np.empty(problem.size, np.int64)
        self.inner = Enumeration(problem.clock, self.slack)
        self.outer = Enumeration(problem.clock, self.slack)
        self.groups = problem.free
        self.narrowest = NO_LIMIT
        for g in range(problem.free):
            self.narrowest = min(self.narrowest, problem.groups[g].min_width)

    def empty(self):
        """Start again, with the problem's current values and limits."""
        cdef i64 i
        for i in range(self.problem.size):
            self.slack[i] = self.problem.items[i].limit
        self.room = self.problem.capacity
        self.pieces = self.problem.max_pieces
        self.outer.clear()

    def add_compartments(self, i64 group, i64 z, i64 widest=NO_LIMIT, double floor=0):
        """Make superitems of a group's z best compartments that are no wider than `widest`.

        Those with a net value of `floor` or less are left out: by default, those that no
        solution gains from. Returns the width of the best, or 0 if there is none.
        """
        if not 0 <= group < self.groups:
            raise IndexError(group)
        cdef Group* rules = &self.problem.groups[group]
        cdef i64* members = self.problem.members + rules.first
        cdef Enumeration inner = self.inner
        cdef Item* item
        cdef i64 i, d, place, row, content, best = 0
        widest = min(widest, self.room)
        self.added = 0
        if widest < rules.min_width or self.pieces == 0 or self.problem.clock.stopped:
            return 0
        inner.clear()
        for i in range(rules.size):
            item = &self.problem.items[members[i]]
            inner.add(item.width, item.value, self.slack[members[i]])
        inner.run(shortest(rules), min(rules.most, widest - rules.loss), rules.max_items, z,
                  floor + rules.cost, floor == -INFINITY)
        self.added = inner.found
        for place in range(inner.found):
            row = inner.heap[place]
            content = 0
            for d in range(inner.kept[row, 0]):
                i = inner.kept[row, 2 * d + 1]
                content += inner.ints[GIVEN_WIDTH, i] * inner.kept[row, 2 * d + 2]
            best = best or occupied(rules, content)
            self.outer.add(occupied(rules, content), inner.worth[row] - rules.cost, NO_LIMIT)
            for d in range(inner.kept[row, 0]):
                self.outer.use(members[inner.kept[row, 2 * d + 1]], inner.kept[row, 2 * d + 2])
        return best

    def add_free_items(self, double floor=0):
        """Make a candidate of each free item that is worth more than `floor`."""
        cdef Group* free = &self.problem.groups[self.groups]
        cdef Item* item
        cdef i64 i
        for i in range(free.first, free.first + free.size):
            item = &self.problem.items[self.problem.members[i]]
            if item.value > floor:
                self.outer.add(item.width, item.value, NO_LIMIT)
                self.outer.use(self.problem.members[i], 1)

    def place_best_combination(self):
        """Fill the room with the best combination of the candidates, and forget them."""
        cdef i64 d
        if self.outer.run(0, self.room, self.pieces, 1, 0, False):
            for d in range(self.outer.kept[0, 0]):
                self.place(self.outer.kept[0, 2 * d + 1], self.outer.kept[0, 2 * d + 2])
        self.outer.clear()

    def list_combinations(self, i64 most, double floor):
        """Every combination of the candidates worth more than `floor`, each as a packed record.

        Returns None if there are `most` or more.
        """
        cdef i64 place, d, row
        if self.outer.run(0, self.room, self.pieces, most, floor, True) == most:
            return None
        listed = []
        for place in range(self.outer.found):
            self.problem.begin()
            row = self.outer.heap[place]
            for d in range(self.outer.kept[row, 0]):
                self.write(self.outer.kept[row, 2 * d + 1], self.outer.kept[row, 2 * d + 2])
            listed.append(self.problem.answer()[4])
        return listed

    def place_densest(self):
        """Place the candidate with the highest value per width, and forget the candidates.

        Returns False if none fits. It is placed as many times as it would be chosen in a row:
        the choice cannot change while every candidate still fits.
        """
        cdef Enumeration outer = self.outer
        cdef i64 j, width, best = -1, needed = self.narrowest
        cdef double ratio = -INFINITY
        for j in range(outer.size):
            width = outer.ints[GIVEN_WIDTH, j]
            if width <= self.room and outer.allowed(j, min(self.pieces, 1)):
                needed = max(needed, width)
                if outer.reals[GIVEN_VALUE, j] / width > ratio:
                    ratio = outer.reals[GIVEN_VALUE, j] / width
                    best = j
        if best >= 0:
            j = max(self.room - needed, 0) // outer.ints[GIVEN_WIDTH, best] + 1
            self.place(best, outer.allowed(best, min(j, self.pieces)))
        self.problem.clock.credit -= 100 + 4 * outer.size
        outer.clear()
        return best >= 0 and not (self.problem.clock.credit < 0 and self.problem.clock.look())

    cdef void place(self, i64 candidate, i64 count) noexcept:
        self.write(candidate, count)
        self.outer.draw(candidate, count)
        self.room -= count * self.outer.ints[GIVEN_WIDTH, candidate]
        self.pieces -= count

    cdef void write(self, i64 candidate, i64 count) noexcept:
        cdef Enumeration outer = self.outer
        cdef i64 pair, first = outer.ints[FIRST_USE, candidate]
        self.problem.open(self.problem.items[outer.uses[first, 0]].group, count)
        for pair in range(first, outer.ints[LAST_USE, candidate]):
            self.problem.put(outer.uses[pair, 0], outer.uses[pair, 1])
