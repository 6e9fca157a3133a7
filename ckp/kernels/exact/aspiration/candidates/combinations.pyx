"""Candidates of several compartments, put together from listed single ones within the limits.

This suits groups whose compartments hold few items, where a set of items seldom splits.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.aspiration.bound.completion cimport completion
from ckp.kernels.exact.aspiration.store cimport BOUNDARY, END, VALID, append, new_link, reserve
from ckp.kernels.exact.scaled_table cimport ScaledTable, layer_of
from ckp.kernels.problem cimport Group
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.sort cimport Ranked, rank


@cython.final
cdef class Combinations:
    def __init__(self, CompletionBound bound):
        cdef Problem problem = bound.problem
        self.problem = problem
        self.bound = bound
        self.store = bound.frontiers.store
        self.used = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        self.handle = problem.memory.handle()

    cdef bint extend(self, i64 g, i64 first, i64 most, double target,
                     i64 node_limit, bint padded) noexcept nogil:
        """Append combinations of the candidates from `first` on. Return False if cut short.

        The completion bound holds for any part of a solution, so every part must pass it. With
        `padded`, the first compartment of each is one of the least width.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef ScaledTable outside = self.bound.table
        cdef i64 i, steps = 0, count = self.store.count - first, room = self.bound.room
        cdef double peak = -INFINITY
        cdef Candidate* single
        cdef Candidate grown
        cdef Ranked* order = <Ranked*>self.problem.memory.grow(
            self.handle, <double>count * sizeof(Ranked) + (most + 1.0) * sizeof(Combination))
        if order == NULL:
            return False
        for i in range(count):
            single = &self.store.candidates[first + i]
            order[i] = Ranked(single.value - outside.multiplier * single.width, first + i)
        rank(order, count)
        for i in range(group.live):
            self.used[group.slots[i].item] = 0
        for i in range(outside.length):
            peak = max(peak, layer_of(&outside, self.bound.pieces)[i])
        peak += self.bound.fixed + outside.multiplier * room
        cdef Combination* root = <Combination*>(order + count)
        cdef Combination* top = root
        root[0] = Combination(Candidate(0, 0, 0, 0, END, 0, g, VALID), 0)

        while True:
            steps += 1
            if steps & 255 == 0 and (steps > node_limit or spend(self.problem.clock, 256)):
                return False
            if top.place == count or top.candidate.pieces == most or not (
                top.candidate.value - outside.multiplier * top.candidate.width
                + order[top.place].key + peak > target
            ):
                if top == root:
                    spend(self.problem.clock, 10 * count + (steps & 255))
                    return True
                top -= 1
                self.count_items(self.store.candidates[order[top.place].index].link, -1)
                top.place += 1
                continue
            single = &self.store.candidates[order[top.place].index]
            grown = Candidate(top.candidate.width + single.width,
                              top.candidate.value + single.value, 0, 0, single.link,
                              top.candidate.pieces + 1, g, VALID)
            if grown.width > room or not (
                grown.value + completion(self.bound, &outside, grown.width, grown.pieces) > target
            ) or (padded and top == root and single.width > group.least + group.loss):
                top.place += 1
            elif not self.count_items(grown.link, 1):
                self.count_items(grown.link, -1)
                top.place += 1
                steps += 2
            else:
                if top > root:
                    if not reserve(self.store, 1, group.live + 1):
                        return False
                    grown.link = self.join(grown.link, top.candidate.link)
                    append(self.store, grown)
                    steps += 8
                top[1] = Combination(grown, 0 if padded and top == root else top.place)
                top += 1

    cdef inline bint count_items(self, i64 at, i64 sign) noexcept nogil:
        """Add or remove a compartment's items in `used`. Return whether they keep their limits."""
        cdef bint within = True
        cdef i64 item
        while at != END:
            item = self.store.links[at].item
            self.used[item] += sign * self.store.links[at].count
            within &= self.used[item] <= self.problem.items[item].limit
            at = self.store.links[at].next
        return within

    cdef i64 join(self, i64 at, i64 tail) noexcept nogil:
        tail = new_link(self.store, BOUNDARY, 0, tail)
        while at != END:
            tail = new_link(self.store, self.store.links[at].item, self.store.links[at].count, tail)
            at = self.store.links[at].next
        return tail
