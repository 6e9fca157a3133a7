"""Options of several compartments, put together from listed single ones within the limits.

This suits groups whose compartments hold few items, where a set of items seldom splits.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.coarse cimport Coarse, tier
from ckp.kernels.exact.options cimport BOUNDARY, END, REAL, link, offer, reserve
from ckp.kernels.exact.outline cimport beside
from ckp.kernels.problem cimport Group
from ckp.kernels.runtime cimport rank, spend


@cython.final
cdef class Bundles:
    def __init__(self, Problem problem, Outline outline, Options store):
        self.problem = problem
        self.outline = outline
        self.store = store
        self.used = <i64*>problem.memory.take(problem.size, sizeof(i64))
        self.handle = problem.memory.handle()

    cdef bint extend(self, i64 g, i64 first, i64 most, double aim, i64 patience) noexcept nogil:
        """Add bundles of up to `most` of the options from `first` on. False if cut short.

        Any part of a solution has the outline beside it, so every part of a bundle must pass.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef Coarse outside = self.outline.whole
        cdef i64 i, steps = 0, count = self.store.count - first, room = self.outline.room
        cdef double peak = -INFINITY
        cdef Option* single
        cdef Option grown
        cdef Ranked* order = <Ranked*>self.problem.memory.stretch(
            self.handle, <double>count * sizeof(Ranked) + (most + 1.0) * sizeof(Bundle))
        if order == NULL:
            return False
        for i in range(count):
            single = &self.store.options[first + i]
            order[i] = Ranked(single.value - outside.rate * single.width, first + i)
        rank(order, count)
        for i in range(group.live):
            self.used[group.slots[i].item] = 0
        for i in range(outside.length):
            peak = max(peak, tier(&outside, self.outline.pieces)[i])
        peak += self.outline.fixed + outside.rate * room
        cdef Bundle* root = <Bundle*>(order + count)
        cdef Bundle* top = root
        root[0] = Bundle(Option(0, 0, 0, 0, END, 0, g, REAL), 0)

        while True:
            steps += 1
            if steps & 255 == 0 and (steps > patience or spend(self.problem.clock, 256)):
                return False
            if top.place == count or top.option.pieces == most or not (
                top.option.value - outside.rate * top.option.width + order[top.place].key
                + peak > aim
            ):
                if top == root:
                    spend(self.problem.clock, 10 * count + (steps & 255))
                    return True
                top -= 1
                self.draw(self.store.options[order[top.place].index].link, -1)
                top.place += 1
                continue
            single = &self.store.options[order[top.place].index]
            grown = Option(top.option.width + single.width, top.option.value + single.value, 0, 0,
                           single.link, top.option.pieces + 1, g, REAL)
            if grown.width > room or not (
                grown.value + beside(self.outline, &outside, grown.width, grown.pieces) > aim
            ):
                top.place += 1
            elif not self.draw(grown.link, 1):
                self.draw(grown.link, -1)
                top.place += 1
                steps += 2
            else:
                if top > root:
                    if not reserve(self.store, 1, group.live + 1):
                        return False
                    grown.link = self.join(grown.link, top.option.link)
                    offer(self.store, grown)
                    steps += 8
                top[1] = Bundle(grown, top.place)
                top += 1

    cdef inline bint draw(self, i64 at, i64 sign) noexcept nogil:
        """Count a compartment's items in or out. False if one is then over its limit."""
        cdef bint within = True
        cdef i64 item
        while at != END:
            item = self.store.links[at].item
            self.used[item] += sign * self.store.links[at].count
            within &= self.used[item] <= self.problem.items[item].limit
            at = self.store.links[at].next
        return within

    cdef i64 join(self, i64 at, i64 tail) noexcept nogil:
        tail = link(self.store, BOUNDARY, 0, tail)
        while at != END:
            tail = link(self.store, self.store.links[at].item, self.store.links[at].count, tail)
            at = self.store.links[at].next
        return tail
